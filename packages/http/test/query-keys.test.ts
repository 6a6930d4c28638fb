import fc from 'fast-check';
import { Controller, Get, Query } from 'tenonjs';
import { expect, it } from 'vitest';
import { serve } from '../../../test/support/serve.js';

@Controller()
class Echo {
  @Get() echo(@Query() query: object) {
    return query;
  }
}

async function echo() {
  const { url } = await serve({ controllers: [Echo] });
  return async (search: string) => (await fetch(`${url}/?${search}`)).json();
}

const key = fc.constantFrom('a', 'b', 'a b', 'a.b', '日', '&=%', 'constructor', 'prototype', 'toString', 'length');
const { fields } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.string({ unit: 'grapheme', maxLength: 4 }),
    fc.array(tie('value'), { minLength: 1, maxLength: 3 }),
    tie('fields'),
  ),
  fields: fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 3 }),
}));

function flatten(value, name = ''): [string, string][] {
  if (typeof value === 'string') return [[name, value]];
  return Object.entries(value).flatMap(([child, item]) => flatten(item, name ? `${name}[${child}]` : child));
}

it('gives back any nested value, whatever the order of its fields', async () => {
  const parse = await echo();
  const shuffled = fields.chain((value) => {
    const pairs = flatten(value);
    return fc.tuple(fc.constant(value), fc.shuffledSubarray(pairs, { minLength: pairs.length }));
  });
  const property = fc.asyncProperty(shuffled, async ([value, pairs]) => {
    expect(await parse(new URLSearchParams(pairs).toString())).toEqual(JSON.parse(JSON.stringify(value)));
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

it('keeps every value under awkward keys that do not conflict', async () => {
  const parse = await echo();
  const part = fc.constantFrom('a', '[', ']', '[]', '[0]', '[1]', '[a]', '[constructor]', '%');
  const names = fc.array(
    fc.array(part, { maxLength: 3 }).map((parts) => `a${parts.join('')}`),
    { minLength: 1, maxLength: 5 },
  );
  const property = fc.asyncProperty(names, async (sent) => {
    const result = await parse(sent.map((name, index) => `${name}=${index}`).join('&'));
    fc.pre(!result.detail?.includes('both as a value and with keys'));
    expect(
      flatten(result)
        .map(([, value]) => Number(value))
        .toSorted((a, b) => a - b),
    ).toEqual([...sent.keys()]);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

it.each([
  ['ids[7]=a&ids[999999999]=b', { ids: { 7: 'a', 999999999: 'b' } }],
  ['a[][x]=1&a[][y]=2&a[][x]=3', { a: [{ x: '1' }, { y: '2' }, { x: '3' }] }],
  ['a[1][x]=1&a[][x]=2', { a: { 1: { x: '1' }, 2: { x: '2' } } }],
  ['a[=1&&b[]&c=x=y', { 'a[': '1', b: [''], c: 'x=y' }],
  ['__proto__=1&__proto__[x]=1&a[__proto__][x]=1&b=2', { b: '2' }],
])('reads %s', async (search, expected) => {
  expect(await (await echo())(search)).toEqual(expected);
});

it('refuses a field that is sent both as a value and with keys', async () => {
  const parse = await echo();
  expect(await parse('a[b]=1&a[b][c]=2')).toMatchObject({ status: 400, detail: expect.stringContaining('a[b]') });
});

it('takes 64 levels and 1,000 fields, and no more', async () => {
  const parse = await echo();
  const many = (count: number) => Array.from({ length: count }, () => 'a=1').join('&');
  expect(await parse(`a${'[a]'.repeat(63)}=1`)).toHaveProperty('a');
  expect(await parse(`a${'[a]'.repeat(64)}=1`)).toMatchObject({ status: 400, detail: expect.stringContaining('64') });
  expect((await parse(many(1000))).a).toHaveLength(1000);
  expect(await parse(many(1001))).toMatchObject({ status: 400, detail: expect.stringContaining('1000') });
});
