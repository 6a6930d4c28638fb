import { onFirstUse, type BootReport } from '#core';

const dotenv = onFirstUse<typeof import('dotenv')>('dotenv');

const NAME = /^\s*(?:export\s+)?[\w.-]+(?:\s*=|:(?=\s))/;
const IGNORED = /^\s*(?:#|$)/;

type Flaw = [message: string, fix: string];

/** Parses a `.env` file. dotenv passes over what it cannot read, so it is handed one checked assignment at a time. */
export function parseEnvFile(text: string, file: string, report: BootReport): [name: string, value: string][] {
  const lines = text.split('\n');
  const variables: [string, string][] = [];
  for (let index = 0; index < lines.length; index++) {
    if (IGNORED.test(lines[index]!)) continue;
    const last = endOfAssignment(lines, index);
    if (typeof last === 'number') {
      variables.push(...Object.entries(dotenv().parse(lines.slice(index, last + 1).join('\n'))));
      index = last;
    } else {
      report.add({ code: 'TENON_CONFIG_SYNTAX', at: `${file}:${index + 1}`, message: last[0], fix: last[1] });
    }
  }
  return variables;
}

/** The index of the last line of the assignment that starts on line `first`, or what is wrong with it. */
function endOfAssignment(lines: string[], first: number): number | Flaw {
  const line = lines[first]!;
  const name = NAME.exec(line)?.[0];
  if (line.includes('\0')) return ['The line holds a zero byte, as UTF-16 text does.', 'Save the whole file as UTF-8.'];
  if (!name) return ['The line is not NAME=value.', 'Correct it, or start it with # to make it a comment.'];

  const value = line.slice(name.length);
  const trimmed = value.trim();
  if (/^["'`]/.test(trimmed)) {
    const fix = 'Close the quote, and put nothing but a comment after it.';
    return endOfQuote(lines, first, trimmed) ?? ['The quoted value does not end properly.', fix];
  }
  if (/^[“”„‘’].*[“”‘’]$/.test(trimmed)) return ['The value is in typographic quotes.', 'Use straight quotes.'];
  if (/^(?:[^#]*[^#\s])?#/.test(value)) {
    return ['A # would cut the value short.', 'Put the value in quotes, or a space before the comment.'];
  }
  return first;
}

function endOfQuote(lines: string[], first: number, value: string): number | undefined {
  const quote = value[0]!;
  const closing = new RegExp(`(?<!\\\\)${quote}`);
  // dotenv also takes "{"a":1}" and "C:\dir\": whatever stands between the outer quotes of one line.
  if (new RegExp(`^${quote}[^#]*${quote}\\s*(?:#|$)`).test(value)) return first;
  for (let index = first; index < lines.length; index++) {
    const text = index === first ? value.slice(1) : lines[index]!;
    const end = text.search(closing);
    if (end >= 0) return IGNORED.test(text.slice(end + 1)) ? index : undefined;
  }
  return undefined;
}
