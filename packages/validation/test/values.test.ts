import { IsInt } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { isDto, parseBoolean, parseDate, parseNumber, type ValueOptions } from '#validation';
import { bootProblem, faults, JSON_BODY, QUERY, validator } from './harness.js';

const read = (type: unknown, input: unknown, options?: ValueOptions, origin = QUERY) =>
  validator.compileValue('x', type, 'test', options)(input, origin);

describe('text', () => {
  it('reads booleans in any letter case', () => {
    expect(['true', '1', 'YES', 'On'].map(parseBoolean)).toEqual([true, true, true, true]);
    expect(['FALSE', '0', 'no', 'off'].map(parseBoolean)).toEqual([false, false, false, false]);
    expect(parseBoolean('maybe')).toBeUndefined();
  });

  it('reads decimal numbers', () => {
    expect(['12', '-1.5', '.5', '1e3', '007'].map(parseNumber)).toEqual([12, -1.5, 0.5, 1000, 7]);
  });

  it.each(['12abc', '0x10', 'NaN', 'Infinity', '1,5', '9007199254740993', '1e999', ' ', '1\n'])(
    'refuses the number %j',
    async (text) => {
      expect(await faults(() => read(Number, text))).toEqual(['x isNumber']);
    },
  );

  it.each([
    ['2026-03-01', '2026-03-01T00:00:00.000Z'],
    ['2026-03-01T10:00:00+02:00', '2026-03-01T08:00:00.000Z'],
    ['2026-03-01T10:00:00 02:00', '2026-03-01T08:00:00.000Z'],
    ['2026-03-01T10:00:00.123456-0130', '2026-03-01T11:30:00.123Z'],
    ['2028-02-29T10:00', '2028-02-29T10:00:00.000Z'],
  ])('reads the date %s', (text, iso) => expect(parseDate(text)?.toISOString()).toBe(iso));

  it.each(['2026-02-30', '03/01/2026', '2026-13-01', '2026-03-01T25:00Z', '2026'])(
    'refuses the date %s',
    async (text) => {
      expect(await faults(() => read(Date, text))).toEqual(['x isDate']);
    },
  );
});

describe('a named value', () => {
  it('is absent when blank, unless it is a string', () => {
    expect([Number, Boolean, Date, BigInt, String].map((type) => read(type, ''))).toEqual([
      undefined,
      undefined,
      undefined,
      undefined,
      '',
    ]);
  });

  it('may be required', async () => {
    expect(read(String, undefined)).toBeUndefined();
    expect(await faults(() => read(Number, '', { required: true }))).toEqual(['x isDefined']);
    expect(await faults(() => read(String, null, { required: true }))).toEqual(['x isDefined']);
  });

  it('is a list also for one value', async () => {
    expect(read(Array, 'a')).toEqual(['a']);
    expect(read(Object, ['1', '2'], { type: [Number] })).toEqual([1, 2]);
    expect(read(Array, '', { type: [Number] })).toBeUndefined();
    expect(await faults(() => read(Array, [{ a: 'b' }]))).toEqual(['x isString']);
    expect(read(Array, [1, { a: 2 }], {}, JSON_BODY)).toEqual([1, { a: 2 }]);
  });

  it('is never an array in a string', async () => {
    expect(await faults(() => read(String, ['a', 'b']))).toEqual(['x isString']);
  });

  it('is not converted in JSON, but for the types that JSON lacks', async () => {
    expect(await faults(() => read(Number, '5', {}, JSON_BODY))).toEqual(['x isNumber']);
    expect(await faults(() => read(String, null, {}, JSON_BODY))).toEqual(['x isString']);
    expect(read(Date, '2026-03-01', {}, JSON_BODY)).toEqual(new Date('2026-03-01'));
    expect(read(BigInt, '9007199254740993', {}, JSON_BODY)).toBe(9007199254740993n);
  });

  it('takes a real number among text as it is', () => expect(read(Number, 25)).toBe(25));

  it('is held to an enum', async () => {
    enum Level {
      Low,
      High,
    }
    expect(read(Number, '1', { enum: Level })).toBe(Level.High);
    expect(read(Level, '0')).toBe(Level.Low);
    expect(read(Array, ['a', '2'], { enum: ['a', 2] })).toEqual(['a', 2]);
    expect(await faults(() => read(Level, 'High'))).toEqual(['x isEnum']);
  });

  it('may be a DTO', async () => {
    class Range {
      @IsInt() from: number;
    }
    expect(read(Range, { from: '1' })).toStrictEqual(Object.assign(new Range(), { from: 1 }));
    expect(await faults(() => read(Range, { from: 'a' }))).toEqual(['x.from isInt']);
    expect(await faults(() => read(Range, 'a'))).toEqual(['x isObject']);
    expect([Range, Object, Array, Date, Buffer, undefined].map(isDto)).toEqual([
      true,
      false,
      false,
      false,
      false,
      false,
    ]);
  });

  it('needs a visible type', () => {
    expect(bootProblem(() => read(Object, '1'))).toBe('TENON_VALUE_TYPE_UNKNOWN test');
  });
});
