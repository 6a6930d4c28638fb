import { Expose, Type } from 'class-transformer';
import * as is from 'class-validator';
import fc from 'fast-check';
import { PartialType, ValidationError, Validator } from 'tenonjs';
import { buildDocument } from '#openapi';
import { expect, test } from 'vitest';
import { Injector } from '#core';
import { schemaCompiler } from '../../../test/support/openapi.js';
import { serve } from '../../../test/support/serve.js';
import { bodyOf, taking } from './describe-app.js';

class Branch {
  @is.IsInt() @is.Min(1) size: number;
  @is.IsOptional() @is.ValidateNested() @Type(() => Branch) next?: unknown;
}
class Cat {
  @is.IsInt() lives: number;
}
class Dog {
  @is.IsBoolean() good: boolean;
}
const subTypes = [
  { name: 'cat', value: Cat },
  { name: 'dog', value: Dog },
];
const Pet = Type(() => Object, { discriminator: { property: 'kind', subTypes } });

const each = { each: true };
const NUMBERS = [-2, -1, 0, 0.5, 1, 2, 3, 4, 5, 6];
const TEXTS = ['', 'a', 'ab', 'a.b', 'abc', 'abcd', '12', '-1.5', 'true', '😀😀', 'a@example.com'];
const BRANCHES = [{ size: 1 }, { size: 0 }, { size: 1, x: 1 }, { size: 1, next: { size: 2 } }, { size: 1, next: {} }];
const PETS = [{ kind: 'cat', lives: 9 }, { kind: 'dog', good: true }, { kind: 'dog', lives: 9 }, { lives: 9 }];
const LISTS = [[], [1], [1, 1], [1, 2], [0, 2], [1, 2, 3], [0.5], ['a'], [null]];
const STRAYS = [undefined, null, true, 0, '', 'a', [], {}];

/** A declared type, the decorators that it always has, those that it may have, and values near their edges. */
const KINDS = [
  [
    Number,
    [is.IsNumber()],
    [is.IsInt(), is.Min(1), is.Min(2), is.Max(5), is.IsPositive(), is.IsDivisibleBy(2)],
    NUMBERS,
  ],
  [Number, [is.Allow()], [is.IsNegative(), is.NotEquals(-1), is.IsNotIn([0, 1]), is.IsDefined()], NUMBERS],
  [
    String,
    [is.IsString()],
    [is.MinLength(2), is.MaxLength(3), is.Length(1, 2), is.IsNotEmpty(), is.Matches(/^a/)],
    TEXTS,
  ],
  [String, [is.Allow()], [is.Contains('.'), is.NotContains('b'), is.IsAlpha(), is.IsNumberString()], TEXTS],
  [String, [is.Allow()], [is.IsEmail(), is.IsBooleanString(), is.IsAlphanumeric(), is.IsEmpty()], TEXTS],
  [
    Object,
    [is.IsIn(['a', 'ab', 1])],
    [is.IsString(), is.IsEnum({ A: 'a', One: 1 }), is.Equals('a')],
    ['a', 'ab', 1, 2],
  ],
  [Object, [is.Allow()], [is.IsDefined(), is.IsNotEmpty(), is.IsObject(), is.IsInt()], [{ a: 1 }, 1]],
  [Boolean, [is.IsBoolean()], [is.Equals(true)], [true, false]],
  [Date, [is.IsDate()], [], ['2024-02-29T10:00:00Z', '2023-02-29T10:00:00Z']],
  [Array, [is.IsInt(each)], [is.Min(1, each), is.ArrayNotEmpty(), is.ArrayMaxSize(2), is.ArrayUnique()], LISTS],
  [Array, [is.IsArray()], [is.ArrayMinSize(2), is.ArrayContains([1, 2]), is.ArrayNotContains([0])], LISTS],
  [Map, [is.IsInt(each)], [is.Max(1, each)], [{ a: 1 }, { a: 2 }, { a: 'b' }]],
  [Branch, [is.ValidateNested()], [is.IsDefined()], BRANCHES],
  [Array, [is.ValidateNested(), Type(() => Branch)], [is.ArrayNotEmpty()], BRANCHES.map((branch) => [branch])],
  [Object, [is.ValidateNested(), Pet], [], PETS],
] as const;

const property = fc.constantFrom(...KINDS).chain(([type, always, maybe, values]) =>
  fc.record({
    type: fc.constant(type),
    decorators: fc.subarray([...maybe, is.IsOptional()]).map((chosen) => [...always, ...chosen]),
    values: fc.constant([...values, ...STRAYS]),
    renamed: fc.boolean(),
  }),
);
const design = fc.record({
  properties: fc.array(property, { minLength: 1, maxLength: 2 }),
  partial: fc.boolean(),
  unknownKeys: fc.constantFrom('drop', 'reject'),
});

function build({ properties, partial, unknownKeys }, seed: number) {
  class Generated {}
  const fields = properties.map(({ type, decorators, values, renamed }, index) => {
    const [name, key] = [`field${index}`, `${renamed ? 'key' : 'field'}${index}`];
    Reflect.defineMetadata('design:type', type, Generated.prototype, name);
    for (const decorate of [...decorators, Expose({ name: key })]) decorate(Generated.prototype, name);
    return [key, fc.constantFrom(...values)];
  });
  const unknown = fc.constantFrom(undefined, undefined, undefined, 1);
  const bodies = fc.sample(fc.record({ ...Object.fromEntries(fields), unknown }), { seed, numRuns: 60 });
  return {
    dto: partial ? PartialType(Generated) : Generated,
    options: { unknownKeys },
    bodies: JSON.parse(JSON.stringify(bodies)),
  };
}

test('for generated DTOs, the schema and the validator accept the same bodies', { timeout: 90_000 }, async () => {
  const cases = fc.sample(design, { seed: 7, numRuns: 300 }).map(build);
  const { app } = await serve({
    controllers: cases.map(({ dto, options }, index) => taking(dto, options, `/${index}`)),
  });
  const document = buildDocument(app.get(Injector));
  const compile = schemaCompiler(document);
  const counts = { accepted: 0, refused: 0 };

  for (const [index, { dto, options, bodies }] of cases.entries()) {
    const fits = compile(bodyOf(document, `/${index}`));
    const schema = JSON.stringify(document.components.schemas[bodyOf(document, `/${index}`).$ref.split('/').at(-1)]);
    for (const body of bodies) {
      const outcome = await app
        .get(Validator)
        .validate(dto, body, options)
        .catch((error) => error);
      const accepted = !(outcome instanceof ValidationError);
      expect(fits(body), `${JSON.stringify(body)} against ${schema}`).toBe(accepted);
      counts[accepted ? 'accepted' : 'refused']++;
    }
  }
  expect(Math.min(counts.accepted, counts.refused)).toBeGreaterThan(1000);
});
