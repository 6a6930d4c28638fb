import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { createContext, Script } from 'node:vm';
import fc from 'fast-check';
import { expect } from 'vitest';
import type { Drill } from '../drill.js';

/** An input. One that came from the grammar unchanged may say what it means. */
export interface Case<Meaning = unknown> {
  text: string;
  means?: Meaning;
}

export interface Target<Meaning = unknown> {
  name: string;
  grammar: fc.Arbitrary<Case<Meaning>>;
  /** What has a meaning to this parser, for mutations to put in. */
  tokens: string[];
  /** Whether the input was accepted. Throws for anything that is neither that nor a proper refusal. */
  run(input: Case<Meaning>): boolean | Promise<boolean>;
}

const AWKWARD = [
  '__proto__',
  'constructor',
  'prototype',
  'toString',
  '\0',
  '\r\n',
  '\n',
  ' ',
  '\\',
  '"',
  '%',
  '%00',
  '%ff',
  'é',
  '\u2028',
  '\ufeff',
  '😀',
  '\ud83d',
  '-1',
  '1e999',
  '9'.repeat(20),
];

/** Both outcomes must have this share, or the generator has stopped reaching a part of the parser. */
const LEAST_SHARE = 0.03;

/** Half of the inputs follow the grammar, and half have up to three cuts, insertions or repetitions. */
function inputsOf({ grammar, tokens }: Target): fc.Arbitrary<Case> {
  const edit = fc.record({
    place: fc.nat(9999),
    length: fc.constantFrom(0, 0, 1, 1, 2, 5, 20),
    token: fc.oneof(fc.constantFrom(...tokens), fc.constantFrom('', ...tokens), fc.constantFrom(...AWKWARD)),
    kind: fc.constantFrom('replace', 'replace', 'replace', 'replace', 'flood', 'repeat', 'truncate'),
  });
  const mutated = fc.tuple(grammar, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([valid, edits]) => {
    let { text } = valid;
    for (const { place, length, token, kind } of edits) {
      const at = place % (text.length + 1);
      const put = { replace: token, flood: token.repeat(70), repeat: text.slice(at, at + length).repeat(70) }[kind];
      text = text.slice(0, at) + (kind === 'truncate' ? '' : put + text.slice(at + length));
    }
    return { text };
  });
  return fc.oneof(grammar, mutated);
}

export async function fuzz({ seed, tally }: Drill, runs: number, target: Target) {
  const faults: string[] = [];
  const counts = { taken: 0, refused: 0 };
  for (const input of fc.sample(inputsOf(target), { seed, numRuns: runs, unbiased: true })) {
    try {
      counts[(await target.run(input)) ? 'taken' : 'refused']++;
    } catch (error) {
      faults.push(`${inspect(input.text, { maxStringLength: 400 })}: ${error.message.slice(0, 400)}`);
      if (faults.length === 5) break;
    }
  }
  const note = faults.join('\n') || `${counts.taken} taken, ${counts.refused} refused`;
  tally({ what: target.name, accepted: counts.taken + counts.refused + faults.length, lost: faults.length, note });
  if (faults.length > 0) return;
  expect.soft(Math.min(counts.taken, counts.refused) / runs, `${target.name}: ${note}`).toBeGreaterThan(LEAST_SHARE);
}

const [CALL, SANDBOX] = [new Script('work()'), createContext()];

/** Runs a parser in this process. A test's own timeout could not end a loop that never yields. */
export function withoutHanging<T>(work: () => T): T {
  return CALL.runInContext(Object.assign(SANDBOX, { work }), { timeout: 10_000 });
}

export const oneOf = fc.constantFrom;

export const joined = (...parts: (string | fc.Arbitrary<string>)[]) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));

/** For a grammar whose sentences come with no meaning to check. */
export const sentences = (texts: fc.Arbitrary<string>) => texts.map((text) => ({ text }));

export const anyText = fc.oneof(fc.string(), fc.string({ unit: 'binary', maxLength: 6 }));

/** Whether a parser in this process took an input. It may throw only these errors, and none if the input has a meaning. */
export function unlessRefused(
  refusals: (new (...args: never[]) => Error)[],
  means: unknown,
  parse: () => unknown,
): boolean {
  try {
    const value = withoutHanging(parse);
    if (means !== undefined) assert.deepEqual(value, means);
    return true;
  } catch (error) {
    if (means !== undefined || !refusals.includes(error.constructor) || /call stack/.test(error.message)) throw error;
    return false;
  }
}
