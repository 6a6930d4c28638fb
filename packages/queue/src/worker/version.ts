/** The numbers of a version such as `1.4.0` or `v2`. */
export function parseVersion(version: string): number[] {
  const [, numbers] = /^v?(\d+(?:\.\d+)*)$/.exec(version) ?? [];
  if (numbers) return numbers.split('.').map(Number);
  throw new RangeError(`A worker's version is numbers and dots, such as 1.4.0, not ${JSON.stringify(version)}`);
}

export function isAtLeast(version: string, minimum: string): boolean {
  const own = parseVersion(version);
  const differences = parseVersion(minimum).map((part, index) => (own[index] ?? 0) - part);
  return (differences.find((difference) => difference !== 0) ?? 0) >= 0;
}
