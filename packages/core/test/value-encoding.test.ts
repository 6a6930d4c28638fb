import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeValue, encodeValue, NewerFormatError } from '#core';

const roundTrip = (value) => decodeValue(encodeValue(value));

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('$', 'v', '"$"', '__proto__', 'toJSON', '\ud800'));
const { value: storable } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(fc.constantFrom(null, undefined, true, false, -0, NaN, 'date'), text, fc.double(), fc.bigInt(), fc.date()),
    fc.uint8Array().chain((bytes) => fc.constantFrom(bytes, Buffer.from(bytes))),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(tie('value'), { maxLength: 4 }).map((items) => new Set(items)),
    fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(fc.tuple(text, tie('value')), { maxLength: 4 }).map((entries) => Object.fromEntries(entries)),
  ),
}));

test('any storable value comes back the same, through UTF-8', () => {
  const property = fc.property(storable, (value) => {
    expect(decodeValue(Buffer.from(encodeValue(value)).toString())).toStrictEqual(value);
  });
  fc.assert(property, { seed: 5, numRuns: 500 });
});

test('reads and writes version 1 as it is stored', () => {
  const value = { at: new Date(0), n: 7n, tags: new Set(['a']), by: new Map([[1, Buffer.from('hi')]]) };
  const stored =
    '1:{"at":{"$":"date","v":"1970-01-01T00:00:00.000Z"},"n":{"$":"bigint","v":"7"},' +
    '"tags":{"$":"set","v":["a"]},"by":{"$":"map","v":[[1,{"$":"buffer","v":"aGk="}]]}}';
  expect(encodeValue(value)).toBe(stored);
  expect(decodeValue(stored)).toStrictEqual(value);
});

test('data that looks like a tag or a prototype stays data', () => {
  expect(roundTrip({ $: 'date', v: '2020-01-01' })).toEqual({ $: 'date', v: '2020-01-01' });
  for (const value of [roundTrip(JSON.parse('{"__proto__":{"a":1}}')), decodeValue('1:{"__proto__":{"a":"$"}}')]) {
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(Object.keys(value)).toEqual(['__proto__']);
  }
});

test('an instance is stored by its toJSON, or else by its fields, and may appear twice', () => {
  class Point {
    x = 1;
  }
  const point = new Point();
  expect(roundTrip([point, point, new URL('https://a.example')])).toStrictEqual([
    { x: 1 },
    { x: 1 },
    'https://a.example/',
  ]);
});

const loop = { list: [] };
loop.list.push(loop);

test.each([
  [{ a: [() => {}] }, 'a function at a.0'],
  [{ a: Symbol('a') }, 'a symbol at a'],
  [loop, 'a cycle at list.0'],
  [{ cause: new Error('x') }, 'an object of the type Error at cause'],
  [{ user: Promise.resolve() }, 'an object of the type Promise at user'],
  [new Float32Array(1), 'an object of the type Float32Array'],
  [Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } }), 'an object of the type Module'],
])('refuses what would not come back, and says where (%#)', (value, what) => {
  expect(() => encodeValue(value, 'The payload')).toThrow(`The payload cannot be stored: it holds ${what}`);
});

test('takes 128 levels and no more', () => {
  const nested = (levels) => Array.from({ length: levels }).reduce((inner) => new Set([inner]), 1n);
  expect(encodeValue(roundTrip(nested(128)))).toBe(encodeValue(nested(128)));
  expect(() => encodeValue(nested(129))).toThrow('more than 128 levels');
});

test.each(['2:{}', '10:not json', '12345678:1'])('refuses the newer format of %s', (stored) => {
  expect(() => decodeValue(stored)).toThrow(NewerFormatError);
  expect(() => decodeValue(stored)).toThrow(/format version \d+, and this release of Tenon knows up to 1/);
});

test.each(['', '{}', '0:1', '1:{', '1:{"$":"regexp","v":"a"}', '1:{"$":"map","v":[1]}'])(
  'refuses the damaged %j',
  (stored) => {
    expect(() => decodeValue(stored)).toThrow(SyntaxError);
  },
);
