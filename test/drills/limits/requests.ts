import { gzipSync } from 'node:zlib';
import type { InputServer } from '../input-server.js';
import { KB, MB, type Probe } from './probe.js';

const BODY = 'request body, as sent and as inflated';
const DEPTH = "depth of JSON or of a field's brackets";
const FIELDS = 'fields in a query or form';
const FORM = 'application/x-www-form-urlencoded';

const times = (count: number, make: (n: number) => string) => Array.from({ length: count }, (_, n) => make(n));

/** A JSON list of exactly this many bytes. */
const listOf = (entry: string, size: number) =>
  `[${entry}${`,${entry}`.repeat(Math.floor((size - 1) / (entry.length + 1)) - 1)}]`.padEnd(size);

const part = (disposition: string, content = '', boundary = 'b') =>
  `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`;
const FILE = 'name="file"; filename="a"';

export function requestProbes({ ask }: InputServer): Probe[] {
  const post = (path: string, type: string, body: string | Buffer, headers = {}) =>
    ask(path, { body, headers: { 'content-type': type, ...headers } });
  const json = (body: string | Buffer, headers = {}) => post('/read', 'application/json', body, headers);
  const upload = (path: string, parts: string, boundary = 'b') =>
    post(path, `multipart/form-data; boundary=${boundary}`, `${parts}--${boundary}--`);

  const body = { row: BODY, usual: 10 * KB, limit: 10 * MB, far: 30 * MB, refusal: /^413 .*limit of/ };
  const depth = { row: DEPTH, usual: 4, limit: 64, refusal: /^400 .*limit of 64 levels/ };
  const fields = { row: FIELDS, usual: 10, limit: 1000, refusal: /^400 .*limit of 1000/ };
  return [
    { ...body, as: 'text', send: (n) => json(`"${'x'.repeat(n - 2)}"`) },
    { ...body, as: 'rows', slow: true, send: (n) => json(listOf('{"proto":"\\u00e9","n":[1]}', n)) },
    {
      ...body,
      as: 'broken JSON',
      slow: true,
      async send(n) {
        const answer = await json(`${listOf('[1,"a"]', n - 1)}x`);
        return answer.text.includes(`at position ${n - 1}`) ? { ...answer, status: 200 } : answer;
      },
    },
    {
      ...body,
      as: 'gzip',
      send: (n) => json(gzipSync(Buffer.alloc(n, ' '), { level: 1 }), { 'content-encoding': 'gzip' }),
    },
    { ...body, as: 'chunked', slow: true, send: (n) => json(Buffer.alloc(n, ' '), { 'transfer-encoding': 'chunked' }) },
    { ...body, as: 'escapes', slow: true, send: (n) => post('/read', FORM, 'a='.padEnd(n, '%41%')) },
    { ...body, as: 'brackets', slow: true, send: (n) => post('/read', FORM, 'a[b'.padEnd(n, ']')) },
    {
      ...body,
      as: 'a DTO',
      slow: true,
      send: (n) => post('/item', 'application/json', `{"items":${listOf('{"count":1,"due":"2030-01-02"}', n - 10)}}`),
    },
    {
      row: 'an uploaded file',
      usual: MB,
      limit: 100 * MB,
      far: 200 * MB,
      slow: true,
      refusal: /^413 .*limit of/,
      send: (n) => upload('/scan', part(FILE, 'x'.repeat(n))),
    },
    {
      row: 'files for one `@Files` list',
      usual: 3,
      limit: 100,
      refusal: /^422 .*at most 100 files/,
      send: (n) => upload('/files', part(FILE, 'x').repeat(n)),
    },
    {
      row: 'a multipart boundary',
      usual: 40,
      limit: 200,
      refusal: /^400 .*up to 200/,
      send: (n) => upload('/files', part(FILE, 'x', 'b'.repeat(n)), 'b'.repeat(n)),
    },
    {
      row: 'URL and headers together',
      usual: 500,
      // The client adds headers of its own.
      limit: 16 * KB - 100,
      past: 16 * KB,
      // Node closes without reading on, so what takes more than one read may get a reset instead of the answer.
      far: 48 * KB,
      refusal: /^431/,
      send: (n) => ask('/headers', { headers: { accept: ''.padEnd(n, 'a/b;q=0.1,') } }),
    },
    { ...depth, as: 'JSON', send: (n) => json('['.repeat(n) + ']'.repeat(n)) },
    { ...depth, as: 'query', send: (n) => ask(`/query?a${'[b]'.repeat(n - 1)}=1`) },
    { ...fields, as: 'query', far: 7000, send: (n) => ask(`/query?${'a&'.repeat(n - 1)}a`) },
    {
      ...fields,
      as: 'form',
      send: (n) => post('/read', FORM, times(n, (at) => `a[]${'[b]'.repeat(5)}=${at}`).join('&')),
    },
    { ...fields, as: 'multipart', send: (n) => upload('/files', part('name="a"', 'x').repeat(n)) },
    {
      row: "a client's `X-Request-Id`",
      usual: 36,
      limit: 128,
      refusal: /^409 [\w-]{8,40}$/,
      async send(n) {
        const { headers } = await ask('/query', { headers: { 'x-request-id': 'x'.repeat(n) } });
        const text = String(headers['x-request-id']);
        return { status: text === 'x'.repeat(n) ? 200 : 409, text };
      },
    },
    {
      row: 'validation errors',
      usual: 3,
      limit: 100,
      refusal: /^422 100 errors/,
      async send(n) {
        const items = Array.from({ length: n }, () => ({ gift: 1 }));
        const { status, text } = await post('/item', 'application/json', JSON.stringify({ items }));
        const { length } = JSON.parse(text).errors;
        return { status: length === n ? 200 : status, text: `${length} errors` };
      },
    },
    {
      row: 'digits of a `bigint`',
      usual: 19,
      limit: 1000,
      refusal: /^422 .*bigint must be/,
      send: (n) => ask(`/scalars?bigint=${'9'.repeat(n)}`),
    },
    {
      row: 'levels of includes',
      usual: 2,
      limit: 5,
      refusal: /^400 .*limit of 5 levels/,
      send: (n) => ask(`/node?include=${times(n, () => 'n0').join('.')}`),
    },
    {
      row: 'names of includes',
      usual: 3,
      limit: 50,
      refusal: /^400 .*limit of 50/,
      send: (n) => ask(`/node?include=${times(n, (at) => `n${at}`).join()}`),
    },
    {
      row: 'rows that includes add',
      usual: 100,
      limit: 100_000,
      refusal: /^400 .*limit of 100000/,
      send: (n) => ask(`/node?include=children&children=${n}`),
    },
    {
      row: 'a list of the queue dashboard',
      as: 'pages',
      usual: 1,
      limit: 1_000_000,
      refusal: /^400 .*to 1,000,000/,
      send: (n) => ask(`/dashboard/api/dead?page=${n}`),
    },
  ];
}
