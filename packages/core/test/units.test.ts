import { expect, test } from 'vitest';
import { toBytes, toMilliseconds } from '#core';

test.each([
  [0, 0],
  [250, 250],
  ['250', 250],
  ['5ms', 5],
  ['1.5s', 1500],
  [' 2 M ', 120_000],
  ['1h', 3_600_000],
  ['1d', 86_400_000],
  ['1w', 604_800_000],
])('the duration %j is %i ms', (duration, expected) => {
  expect(toMilliseconds(duration)).toBe(expected);
});

test.each([
  [10, 10],
  ['10b', 10],
  ['1.5kb', 1536],
  ['5MB', 5_242_880],
  ['1 gb', 1_073_741_824],
])('the size %j is %i bytes', (size, expected) => {
  expect(toBytes(size)).toBe(expected);
});

test.each(['', 'soon', '-1s', '1,5s', '1h30m', '5mb', '1constructor', -1, NaN])(
  'the duration %j is refused',
  (duration) => {
    expect(() => toMilliseconds(duration, 'timeout')).toThrow(/^timeout must be milliseconds.*units: ms, s/);
  },
);

test('text whose amount overflows is refused, not taken as no limit', () => {
  expect(() => toMilliseconds('9'.repeat(400))).toThrow(RangeError);
  expect(() => toBytes(`${'9'.repeat(305)}gb`)).toThrow(RangeError);
});

test('a size with a wrong unit is refused', () => {
  expect(() => toBytes('5s')).toThrow('(units: b, kb, mb, gb), not "5s"');
});
