import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { Answer } from '../input-server.js';
import { oneOf } from './fuzzer.js';

/** Escapes only what a request line cannot carry, so that broken escapes arrive as they are. */
export const inUrl = (text: string) =>
  text.slice(0, 1500).replace(/[^!-~]/gu, (char) => Buffer.from(char).toString('hex').replace(/../g, '%$&'));

/** The bytes of the text, without those that Node's own parser refuses in a header. */
export const inHeader = (text: string) =>
  Buffer.from(text.slice(0, 3000))
    .toString('latin1')
    .replace(/[^\t -~\x80-\xff]/g, '');

/** Whether a request was accepted. A refusal must be a 4xx that gives its reason. */
export function verdictOf({ status, text }: Answer, means?: unknown): boolean {
  assert.ok(status < 500, `${status} ${text}`);
  if (means !== undefined) assert.deepEqual(JSON.parse(text), means, `it was read as ${text}`);
  if (status >= 400) assert.ok(JSON.parse(text).detail, `a refusal with no reason: ${text}`);
  return status < 400;
}

export const JSON_TOKENS = [
  '{',
  '}',
  '[',
  ']',
  ',',
  ':',
  '"',
  'null',
  '\\u0000',
  '\\ud800',
  '"__proto__":{"x":1},',
  '"constructor":{"prototype":{"x":1}},',
  '"\\u005f_proto__":[],',
  '"toString":1,',
];

const KEYS = ['count', 'gift', 'due', 'tags', 'items', 'next', 'constructor', '__proto__', 'toString', 'length'];

/** What the DTO `Item` takes, and now and then any JSON in the place of a field. */
export const { item } = fc.letrec((tie) => ({
  item: fc.oneof(
    { maxDepth: 3 },
    fc.record({ count: fc.nat(), gift: fc.boolean(), due: oneOf('2030-01-02'), tags: fc.array(fc.string()) }),
    fc.record({ items: fc.array(tie('item'), { maxLength: 3 }) }),
    fc.dictionary(oneOf(...KEYS), fc.oneof(fc.jsonValue({ maxDepth: 2 }), tie('item')), { maxKeys: 2 }),
  ),
}));
