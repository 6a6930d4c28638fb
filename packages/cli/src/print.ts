/** Prints rows in aligned columns, under a heading. */
export function printTable(heading: string[], rows: (string | number)[][]): void {
  const lines = [heading, ...rows].map((row) => row.map(String));
  const widths = heading.map((_, column) => lines.reduce((most, line) => Math.max(most, line[column]!.length), 0));
  const align = (line: string[]) => line.map((cell, column) => cell.padEnd(widths[column]!)).join('  ');
  console.log(lines.map((line) => align(line).trimEnd()).join('\n'));
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

/** As in "1 job" and "2 jobs". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
