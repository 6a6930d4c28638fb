import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BadRequestError } from '#http';
import { parseIncludes } from '../src/include-tree.js';
import { limitsOf } from '../src/options.js';

const toObject = (tree) => tree && Object.fromEntries([...tree].map(([name, inner]) => [name, toObject(inner)]));
const parse = (text: string) => toObject(parseIncludes(text, limitsOf({})));

test.each([
  ['a', { a: {} }],
  [' a , b ,', { a: {}, b: {} }],
  ['a[b,c],d', { a: { b: {}, c: {} }, d: {} }],
  ['a.b,a.c', { a: { b: {}, c: {} } }],
  ['a.b[c.d,e],f', { a: { b: { c: { d: {} }, e: {} } }, f: {} }],
  ['a[b[c],d]', { a: { b: { c: {} }, d: {} } }],
  ['a[]', { a: {} }],
])('%s', (text, tree) => expect(parse(text)).toEqual(tree));

test.each(['a[b', 'a]', '[a]', 'a..b', 'a.', '.a', 'a[b]c', 'a[b].c', 'a[b][c]', 'a b', 'a[b.]'])(
  '%s is broken',
  (text) => expect(parse(text)).toBeUndefined(),
);

test('five levels and fifty names are the most', () => {
  const names = (count) => Array.from({ length: count }, (_, n) => `n${n}`).join(',');
  expect(parse('a.b.c[d.e]')).toBeDefined();
  expect(() => parse('a.b.c[d.e.f]')).toThrow('limit of 5 levels');
  expect(Object.keys(parse(names(50)))).toHaveLength(50);
  expect(() => parse(names(51))).toThrow('limit of 50');
});

test('both spellings of any tree read back as that tree', () => {
  const treeOf = (depth) =>
    depth === 0 ? fc.constant({}) : fc.dictionary(fc.constantFrom('a', 'b', 'c'), treeOf(depth - 1));
  const bracketed = (tree) =>
    Object.entries(tree)
      .map(([name, inner]) => `${name}[${bracketed(inner)}]`)
      .join(',');
  const dotted = (tree) =>
    Object.entries(tree).flatMap(([name, inner]) => [name, ...dotted(inner).map((rest) => `${name}.${rest}`)]);
  fc.assert(
    fc.property(treeOf(3), (tree) => {
      expect(parse(bracketed(tree))).toEqual(tree);
      expect(parse(dotted(tree).join(','))).toEqual(tree);
    }),
    { seed: 3 },
  );
});

test('any text is a tree, broken or past a limit', () => {
  const text = fc.string({
    unit: fc.constantFrom('a', 'b', '__proto__', '.', ',', '[', ']', ' ', '\0'),
    maxLength: 30,
  });
  fc.assert(
    fc.property(text, (given) => {
      try {
        const tree = parseIncludes(given, limitsOf({}));
        return tree === undefined || given.split('[').length === given.split(']').length;
      } catch (error) {
        return error instanceof BadRequestError;
      }
    }),
    { seed: 4, numRuns: 3000 },
  );
});
