import { randomBytes } from 'node:crypto';
import { PassThrough, Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { serveHandler } from '../../../test/support/serve-handler.js';
import { bootProblems } from '../../../test/support/serve.js';

const TEXT = 'wörd '.repeat(1000);
const ON = { http: { compression: true, etag: true } };

it.each([
  ['gzip, deflate, br', 'br'],
  ['br;q=0.5, gzip', 'gzip'],
  ['*', 'br'],
  ['identity', null],
  ['gzip;q=0, zstd', null],
])('answers Accept-Encoding: %s with %s', async (accepted, encoding) => {
  const { url } = await serveHandler(({ response }) => (response.header('vary', 'Origin'), { TEXT }), ON);
  const answer = await fetch(url, { headers: { 'accept-encoding': accepted } });
  expect(answer.headers.get('content-encoding')).toBe(encoding);
  expect(answer.headers.get('vary')).toBe('Origin, Accept-Encoding');
  expect(await answer.json()).toEqual({ TEXT });
});

it.each([
  ['x-size', 'small', 'short'],
  ['content-type', 'image/png', TEXT],
  ['content-type', 'text/event-stream', TEXT],
  ['cache-control', 'no-transform', TEXT],
  ['content-range', 'bytes 0-5999/9000', TEXT],
])('does not compress with %s: %s', async (name, value, body) => {
  const { url } = await serveHandler(({ response }) => (response.header(name, value), body), ON);
  const answer = await fetch(url);
  expect([answer.headers.get('content-encoding'), await answer.text()]).toEqual([null, body]);
});

it.each(['br', 'gzip'])('compresses a stream with %s, and holds nothing back', async (encoding) => {
  const stream = new PassThrough();
  stream.write('first');
  const { url } = await serveHandler(({ response }) => (response.header('content-type', 'text/csv'), stream), ON);
  const answer = await fetch(url, { headers: { 'accept-encoding': encoding } });
  expect(answer.headers.get('content-encoding')).toBe(encoding);
  const text = answer.body.pipeThrough(new TextDecoderStream()).values();
  expect((await text.next()).value).toBe('first');

  const rows = Array.from({ length: 50 }, () => randomBytes(20_000).toString('hex'));
  Readable.from(rows).pipe(stream);
  let rest = '';
  for await (const chunk of text) rest += chunk;
  expect(rest === rows.join('')).toBe(true);
});

it('answers 304 until the body changes', async () => {
  let body = TEXT;
  const { http } = await serveHandler(() => body, ON);
  const { etag } = (await http.get('/')).headers;
  await http.head('/').expect('etag', etag);
  await http.get('/').set('if-none-match', `"x", ${etag}`).expect('vary', 'Accept-Encoding').expect(304, '');
  body += '!';
  await http.get('/').set('if-none-match', etag).expect(200, body);
});

it("honours a stream's own tag, and tags no error", async () => {
  const stream = new PassThrough();
  const { http } = await serveHandler(({ response }) => (response.header('etag', '"v1"'), stream), ON);
  await http.get('/').set('if-none-match', 'W/"v1"').expect(304);
  expect(stream.destroyed).toBe(true);
  expect((await http.get('/other').set('if-none-match', '*').expect(404)).headers.etag).toBeUndefined();
});

it('does neither unless asked, and checks its options at boot', async () => {
  const { headers } = await (await serveHandler(() => TEXT)).http.get('/');
  expect([headers.etag, headers['content-encoding'], headers.vary]).toEqual([undefined, undefined, undefined]);
  expect(await bootProblems({ http: { compression: { encodings: ['zip'] } } })).toMatchObject([
    { at: 'http.compression' },
  ]);
});
