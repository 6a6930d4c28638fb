import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import type { InputServer } from '../input-server.js';
import { anyText, joined, oneOf, sentences, type Target } from './fuzzer.js';
import { inHeader, inUrl, item, JSON_TOKENS, verdictOf } from './wire.js';

const FORM = 'application/x-www-form-urlencoded';
const FIELD_TOKENS = [
  '[',
  ']',
  '[]',
  '[0]',
  '[a]',
  '%5B',
  '&',
  '=',
  '+',
  '&a=1&a[b]=1&',
  '[__proto__][x]',
  '[constructor][prototype][x]',
  '%E0%A4',
];

const key = oneOf('a', 'b', 'é', 'a b', 'constructor', 'toString', 'length');
const { fields } = fc.letrec((tie) => ({
  fields: fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 3, noNullPrototype: true }),
  value: fc.oneof({ maxDepth: 2 }, anyText, tie('fields'), fc.array(tie('value'), { minLength: 1, maxLength: 3 })),
}));

function pairsOf(value: unknown, name = ''): [string, string][] {
  if (typeof value !== 'object') return [[name, value as string]];
  return Object.entries(value ?? {}).flatMap(([inner, child]) => pairsOf(child, name ? `${name}[${inner}]` : inner));
}

const encoded = (value: unknown) => String(new URLSearchParams(pairsOf(value))).replace(/%5[BD]/g, decodeURIComponent);

/** Names at random, which often clash: one as a value and with keys of its own. */
const looseFields = sentences(
  fc
    .array(
      joined(
        oneOf('a', 'a', '__proto__'),
        fc.string({ unit: oneOf('[]', '[0]', '[b]', '[__proto__]'), maxLength: 2 }),
        '=1',
      ),
      { minLength: 2 },
    )
    .map((pairs) => pairs.join('&')),
);

function multipart(value: unknown) {
  const part = (disposition: string, content: string) =>
    `--edge\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`;
  const parts = pairsOf(value).map(([name, text]) => part(`name="${name}"`, text));
  return `${parts.join('')}${part('name="file"; filename="a.txt"\r\nContent-Type: text/plain', 'text')}--edge--\r\n`;
}

/** Queries, and each kind of body. */
export function bodyTargets({ ask }: InputServer): Target[] {
  const post = (path: string, type: string, body: string | Buffer, headers = {}) =>
    ask(path, { body, headers: { 'content-type': type, ...headers } });
  const compressors = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };
  return [
    {
      name: 'nested query keys',
      grammar: fc.oneof(
        looseFields,
        fields.map((means) => ({ text: encoded(means), means })).filter(({ text }) => text.length < 1500),
      ),
      tokens: FIELD_TOKENS,
      run: async ({ text, means }) => verdictOf(await ask(`/query?${inUrl(text)}`), means),
    },
    {
      name: 'forms',
      grammar: fc.oneof(
        looseFields,
        fields.map((body) => ({ text: encoded(body), means: { body } })),
      ),
      tokens: FIELD_TOKENS,
      run: async ({ text, means }) => verdictOf(await post('/echo', FORM, text), means),
    },
    {
      name: 'forms into a DTO',
      grammar: sentences(item.map(encoded)),
      tokens: FIELD_TOKENS,
      run: async ({ text }) => verdictOf(await post('/item', FORM, text)),
    },
    {
      name: 'JSON into a DTO',
      grammar: sentences(item.map((value) => JSON.stringify(value))),
      tokens: JSON_TOKENS,
      run: async ({ text }) => verdictOf(await post('/item', 'application/json', text)),
    },
    {
      name: 'multipart forms',
      grammar: sentences(fields.map(multipart)),
      tokens: [
        '\r\n--edge',
        '\r\n--edge--',
        '\r\n\r\n',
        '; filename=""',
        "; filename*=utf-8''%ff",
        '\r\nContent-Type: text/plain; charset=x',
        '\r\nContent-Type: a/b; charset=utf-16le',
        '[',
        '[]',
        ';',
      ],
      run: async ({ text }) => verdictOf(await post('/files', 'multipart/form-data; boundary=edge', text)),
    },
    {
      name: 'media types and charsets',
      grammar: sentences(
        joined(
          oneOf('application/json', 'application/a+json', FORM, 'text/plain', 'text/xml', 'multipart/form-data'),
          oneOf('', '; charset=utf-8', '; charset="latin1"', '; charset=utf-16', ';charset=shift_jis', '; boundary=a'),
        ),
      ),
      tokens: [';', '=', '/', '"', '; charset=', '; boundary=', '; boundary="\\"', 'replacement'],
      run: async ({ text }) => verdictOf(await post('/echo', inHeader(text), '{"é":1}')),
    },
    ...Object.entries(compressors).map(([coding, compress]): Target => ({
      name: `bodies in ${coding}`,
      grammar: anyText.map((body) => ({
        text: compress(JSON.stringify([body])).toString('latin1'),
        means: { body: [body] },
      })),
      tokens: ['\x1f\x8b', '\xff', '\0\0\0\0'],
      async run({ text, means }) {
        const headers = { 'content-encoding': coding };
        return verdictOf(await post('/echo', 'application/json', Buffer.from(text, 'latin1'), headers), means);
      },
    })),
  ];
}
