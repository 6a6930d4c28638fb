import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { InputServer } from '../input-server.js';
import { anyText, joined, oneOf, sentences, type Target } from './fuzzer.js';
import { inHeader, inUrl, verdictOf } from './wire.js';

const name = oneOf('n0', 'n1', 'n2');
const { includes } = fc.letrec<{ includes: string; one: string }>((tie) => ({
  includes: fc.array(tie('one'), { minLength: 1, maxLength: 3 }).map((all) => all.join()),
  one: fc.oneof({ maxDepth: 4 }, name, joined(name, '.', tie('one')), joined(name, '[', tie('includes'), ']')),
}));

const date = fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });

const HEADERS = [
  'accept: text/html;q=0.9, application/*',
  'accept-language: de-CH, en;q=0.5, *',
  'accept-encoding: gzip;q=0.5, identity;q=0',
  'x-forwarded-for: 192.0.2.1:80, [2001:db8::1], ::ffff:127.0.0.1',
  'x-forwarded-host: shop.example:8000',
  'x-forwarded-proto: https',
  'x-request-id: abc-123',
  'host: [::1]:8000',
  'origin: https://a.shop.example',
  `traceparent: 00-${'1'.repeat(32)}-${'2'.repeat(16)}-01`,
  'if-none-match: W/"a", "b"',
  'if-match: "a"',
  'if-modified-since: Tue, 01 Jan 2030 00:00:00 GMT',
  'range: bytes=0-9,20-',
  'range: bytes=500-',
  'if-unmodified-since: Thu, 01 Jan 1970 00:00:01 GMT',
];

/** What a client writes in a URL or a header. */
export async function requestTargets({ ask }: InputServer): Promise<Target[]> {
  const get =
    (path: string): Target['run'] =>
    async ({ text, means }) =>
      verdictOf(await ask(path + inUrl(text)), means);
  const token = (await ask('/token', { body: '' })).text;
  const signed = new Map<string, string>();
  for (const who of ['ada', 'a.b=c; d', 'é%41']) {
    const { headers } = await ask(`/cookie/set?value=${encodeURIComponent(who)}`);
    signed.set(who, headers['set-cookie'][0].split(';')[0]);
  }

  return [
    {
      name: 'includes',
      grammar: sentences(includes),
      tokens: ['[', ']', '.', ',', 'n0.', '&include=', '&include[a]=', 'children'],
      run: get('/node?include='),
    },
    {
      name: 'dates',
      grammar: date.map((value) => ({ text: value.toISOString(), means: { date: value.toISOString() } })),
      tokens: ['T', 'Z', '+', '-', ':', '.', '02-30', '24:00', '+99:99', '60', '0'],
      run: get('/scalars?date='),
    },
    {
      name: 'numbers',
      grammar: fc.oneof(
        fc
          .double({ min: 1e-9, max: 1e15, noNaN: true })
          .map((number) => ({ text: `number=${number}`, means: { number } })),
        fc.bigInt().map((value) => ({ text: `bigint=${value}`, means: { bigint: String(value) } })),
      ),
      tokens: ['e', '.', '-', '%2B', '0x', 'Infinity', '0', 'n'],
      run: get('/scalars?'),
    },
    {
      name: 'paths and static files',
      grammar: sentences(fc.oneof(joined('path/a', anyText.map(encodeURIComponent), '/b/c'), oneOf('public/a.txt'))),
      tokens: ['/', '//', '..', '%2e%2e%2f', '%2F', '%25', '%E0%A4%A', '?', '#', ';', '*', ':'],
      run: get('/'),
    },
    {
      name: "the dashboard's queries",
      grammar: sentences(
        joined(
          oneOf('dead', 'queue', 'job', 'overview'),
          '?name=default&id=default/a',
          oneOf('', '&state=dead', '&page=2', '&connection=default'),
        ),
      ),
      tokens: ['&page=', '&state=', '&name=', '&id[]=', '/', '[a]', '0'],
      run: get('/dashboard/api/'),
    },
    {
      name: 'negotiation, proxy and range headers',
      grammar: sentences(oneOf(...HEADERS)),
      tokens: [',', ';', ';q=', '*', '/', ':', '[', ']', '-', '=', '.', '@'],
      async run({ text }) {
        const [, header = 'accept', value = text] = /^([a-z-]+): (.*)/s.exec(text) ?? [];
        const headers = { [header]: inHeader(value) || 'a' };
        return verdictOf(await ask('/headers', { headers })) && verdictOf(await ask('/public/a.txt', { headers }));
      },
    },
    {
      name: 'access tokens',
      grammar: oneOf('Bearer ', 'bearer  ').map((scheme) => ({ text: scheme + token, means: { id: 1 } })),
      tokens: ['|', '0', '1|', 'Bearer ', 'a'],
      async run({ text, means }) {
        const authorization = inHeader(text);
        const accepted = verdictOf(await ask('/me', { headers: { authorization } }), means);
        assert.ok(!accepted || authorization.trim().split(/\s+/)[1] === token, 'a changed token was accepted');
        return accepted;
      },
    },
    {
      name: 'signed cookies',
      grammar: oneOf(...signed).map(([who, cookie]) => ({ text: `a=b; ${cookie}`, means: { who } })),
      tokens: ['.', 'v1.', 'v2.', ';', '=', 'who=', '%C3', 'A'],
      async run({ text, means }) {
        const answer = await ask('/cookie', { headers: { cookie: inHeader(text) } });
        if (!verdictOf(answer, means)) return false;
        assert.ok(signed.has(JSON.parse(answer.text).who), 'a value that was never signed was accepted');
        return true;
      },
    },
  ];
}
