import { Exclude, Expose, plainToInstance, Transform, Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsDateString,
  IsEmail,
  IsIn,
  IsInt,
  IsNotEmpty,
  IsObject,
  IsOptional,
  IsString,
  Min,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import { describe, expect, it } from 'vitest';
import { VALIDATION_OPTIONS, ValidationError } from '#validation';
import { boot, bootProblem, faults, fromJson, fromText, issues, JSON_BODY, QUERY, validator } from './harness.js';

class Item {
  @IsString() sku: string;
  @IsInt() @Min(1) quantity: number = 1;
}
class Address {
  @IsString() city: string;
}
class Order {
  @ValidateNested() address: Address;
  @ValidateNested({ each: true }) @Type(() => Item) items: Item[];
}
class Tree {
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Tree) children?: Tree[];
  @IsOptional() @IsObject() data?: object;
}
const address = { city: 'Oslo' };

describe('JSON into a DTO', () => {
  it('builds instances at once, with defaults and without unknown keys', () => {
    const order = fromJson(Order, { address: { ...address, x: 1 }, items: [{ sku: 'a', x: 1 }], x: 1 });
    expect(order).toEqual({ address, items: [{ sku: 'a', quantity: 1 }] });
    expect([order, order.address, order.items[0]!].map((part) => part.constructor)).toEqual([Order, Address, Item]);
  });

  it('describes an issue in four fields, with the arguments on the side', async () => {
    const [issue] = await issues(() => fromJson(Order, { address, items: [{ sku: 'a' }, { sku: 'b', quantity: 0 }] }));
    expect(JSON.stringify(issue)).toBe(
      '{"in":"body","path":"items[1].quantity","rule":"min","message":"quantity must not be less than 1"}',
    );
    expect(issue!.constraints).toEqual([1]);
    expect(new ValidationError([issue!]).message).toBe('1 field is invalid');
    const other = new ValidationError([{ ...issue!, in: 'query' }]);
    expect(new ValidationError([issue!]).combine(other).message).toBe('2 fields are invalid');
  });

  it('holds values to their declared types, whatever the rules', async () => {
    class Loose {
      @IsNotEmpty() count: number;
      @IsNotEmpty() on: boolean;
      @IsNotEmpty() name: string;
      @IsNotEmpty() at: Date;
      @IsString({ each: true }) tags: string[];
    }
    const input = { count: '5', on: 'false', name: 5, at: 5, tags: 'a' };
    expect(await faults(() => fromJson(Loose, input))).toEqual([
      'count isNumber',
      'on isBoolean',
      'name isString',
      'at isDate',
      'tags isArray',
    ]);
    expect(fromJson(Loose, { count: 5, on: false, name: 'a', at: '2026-03-01', tags: [] }).at).toEqual(
      new Date('2026-03-01'),
    );
  });

  it('rejects unknown keys at any depth if asked', async () => {
    const input = { address: { ...address, x: 1 }, items: [], y: 1 };
    expect(await faults(() => fromJson(Order, input, { unknownKeys: 'reject' }))).toEqual([
      'address.x whitelistValidation',
      'y whitelistValidation',
    ]);
  });

  it.each([
    [{ items: [] }, 'address isDefined'],
    [{ address: null, items: [] }, 'address nestedValidation'],
    [{ address: [address], items: [] }, 'address isObject'],
    [{ address, items: { sku: 'a' } }, 'items isArray'],
    [{ address, items: [[]] }, 'items[0] isObject'],
    [{ address, items: [null] }, 'items[0] nestedValidation'],
    [[], 'isObject'],
    [null, 'isObject'],
    ['text', 'isObject'],
  ])('refuses the shape of %j', async (input, fault) => {
    expect(await faults(() => fromJson(Order, input))).toEqual([fault]);
  });

  it('checks no body as an empty object', async () => {
    expect(fromJson(Tree, undefined)).toBeInstanceOf(Tree);
    expect(await faults(() => fromJson(Address, undefined))).toEqual(['city isString']);
  });

  it('checks a list at the top', async () => {
    expect(await validator.validate([Address], [address])).toEqual([address]);
    expect(await faults(() => fromJson([Address], [address, {}, 1]))).toEqual(['[1].city isString', '[2] isObject']);
    expect(await issues(() => fromJson([Address], address))).toMatchObject([{ message: 'body must be an array' }]);
  });

  it('is not misled by __proto__ or constructor', async () => {
    const hostile = '"__proto__":{"city":"x"},"constructor":{"name":"x"}';
    expect(await faults(() => fromJson(Address, JSON.parse(`{${hostile}}`)))).toEqual(['city isString']);
    const tree = fromJson(Tree, JSON.parse(`{${hostile},"data":{${hostile}}}`));
    expect(Object.getPrototypeOf(tree)).toBe(Tree.prototype);
    expect(Object.assign({}, tree.data)).not.toHaveProperty('city');
  });

  it('stops at 100 errors', async () => {
    const items = Array.from({ length: 100_000 }, () => ({ sku: 5 }));
    const found = await faults(() => fromJson(Order, { address, items }));
    expect([found.length, found.at(-1)]).toEqual([100, 'items[99].sku isString']);
  });

  it('takes its defaults and limits from the app', async () => {
    const app = await boot([{ provide: VALIDATION_OPTIONS, useValue: { unknownKeys: 'reject', maxErrors: 2 } }]);
    expect(await faults(() => app.validator.validate(Tree, { a: 1, b: 1, c: 1 }))).toEqual([
      'a whitelistValidation',
      'b whitelistValidation',
    ]);
  });

  it('follows recursion, and ends a cycle', async () => {
    expect(fromJson(Tree, { children: [{ children: [{}] }] }).children![0]!.children![0]).toBeInstanceOf(Tree);
    const cycle = { children: [] as object[] };
    cycle.children.push(cycle, cycle);
    for (const input of [cycle, { data: cycle }]) {
      expect(await issues(() => fromJson(Tree, input))).toMatchObject([{ rule: 'maxDepth' }]);
    }
  });

  it('keeps a value out of the tokens of its message, and survives half a surrogate pair', async () => {
    class Contact {
      @IsEmail({}, { message: '$value is no $property' }) email: string;
    }
    expect(await issues(() => fromJson(Contact, { email: "$property $'" }))).toMatchObject([
      { message: "$property $' is no email" },
    ]);
    expect(await faults(() => fromJson(Contact, { email: '\ud800@example.com' }))).toEqual(['email isEmail']);
  });

  it('applies conditions and groups', async () => {
    class User {
      @IsInt({ groups: ['update'] }) id: number;
      @IsString({ always: true }) name: string;
      @ValidateIf((user: User) => user.name === 'admin') @IsString() key: string;
    }
    expect(await faults(() => fromJson(User, { id: 1, name: 'a' }))).toEqual([]);
    expect(await faults(() => fromJson(User, { id: 1, name: 'admin' }))).toEqual(['key isString']);
    expect(fromJson(User, { id: 'x', name: 'a' }, { groups: ['create'] })).toEqual({ name: 'a' });
  });
});

describe('text into a DTO', () => {
  class Search {
    @IsInt() page = 1;
    @IsOptional() active = false;
    @IsOptional() @IsIn([10, 20]) size = 10;
    @IsOptional() @IsArray() @IsInt({ each: true }) ids?: number[];
    @IsOptional() @IsDateString() since?: Date;
    @IsOptional() @IsNotEmpty() q?: string;
  }

  it('converts as the types, rules or defaults imply', () => {
    const input = Object.assign(Object.create(null), {
      page: '2',
      active: 'no',
      size: '20',
      ids: '7',
      since: '2026-03-01',
      q: '5',
    });
    expect(fromText(Search, input)).toEqual({
      page: 2,
      active: false,
      size: 20,
      ids: [7],
      since: new Date('2026-03-01'),
      q: '5',
    });
  });

  it('leaves defaults for blanks', () => {
    expect(fromText(Search, { page: '', active: '', size: '', ids: '', since: '' })).toEqual(new Search());
  });

  it('refuses a value sent twice', async () => {
    expect(await faults(() => fromText(Search, { page: ['1', '2'], q: ['a', 'b'] }))).toEqual([
      'page isInt',
      'q isString',
    ]);
  });

  it('converts nested values', () => {
    expect(fromText(Order, { address, items: [{ sku: '1', quantity: '2' }] }).items).toEqual([
      { sku: '1', quantity: 2 },
    ]);
  });

  it('treats each key of merged input by its own origin', async () => {
    const check = validator.compile(Search, 'test');
    const found = await issues(() =>
      check({ page: '2', size: '20', ids: 'x' }, (key) => (key === 'size' ? JSON_BODY : QUERY)),
    );
    expect(found.map((issue) => `${issue.in} ${issue.path}`)).toEqual(['body size', 'query ids']);
  });
});

describe('class-transformer', () => {
  class Profile {
    @Expose({ name: 'first_name' }) @Transform(({ value }) => value.trim()) @IsString() firstName: string;
    @Type(() => Number) @IsInt() age: number = 0;
    @Type(() => Boolean) admin: boolean = true;
    @Transform(({ value }) => value.split(',')) @IsInt({ each: true }) ids: number[] = [];
    @Exclude() @Allow() role: string = 'user';
  }

  it('renames, converts and transforms', () => {
    const profile = fromJson(Profile, { first_name: ' A ', age: '5', admin: 'false', role: 'root' });
    expect(profile).toEqual({ firstName: 'A', age: 5, admin: false, ids: [], role: 'user' });
    expect(fromText(Profile, { first_name: 'A', ids: '1,2' }).ids).toEqual([1, 2]);
  });

  it('reports a transform that trips over its input, under the name that was sent', async () => {
    expect(await faults(() => fromJson(Profile, { first_name: 5 }))).toEqual([
      'first_name transform',
      'first_name isString',
    ]);
  });

  it('does not transform an instance twice', () => {
    const profile = plainToInstance(Profile, { first_name: 'A', ids: '1' });
    profile.ids = [1];
    expect(fromJson(Profile, profile)).toEqual(profile);
  });

  it('fills a Set and a Map', async () => {
    class Stock {
      @IsString({ each: true }) tags: Set<string>;
      @ValidateNested() @Type(() => Item) bins: Map<string, Item>;
    }
    const stock = fromJson(Stock, { tags: ['a', 'a'], bins: { top: { sku: 'a' } } });
    expect(stock).toEqual({ tags: new Set(['a']), bins: new Map([['top', { sku: 'a', quantity: 1 }]]) });
    expect(await faults(() => fromJson(Stock, { tags: [], bins: { top: {} } }))).toEqual(['bins.top.sku isString']);
  });

  it('chooses a class by discriminator or by function', async () => {
    const subTypes = [
      { name: 'item', value: Item },
      { name: 'address', value: Address },
    ];
    class Mixed {
      @ValidateNested({ each: true })
      @Type(() => Object, { discriminator: { property: 'kind', subTypes }, keepDiscriminatorProperty: true })
      parts: object[];
      @IsOptional() @ValidateNested() @Type((options) => (options?.object.parts.length ? Item : Address)) main?: object;
    }
    const mixed = fromJson(
      Mixed,
      { parts: [{ kind: 'address', ...address }], main: { sku: 'a' } },
      { unknownKeys: 'reject' },
    );
    expect(mixed.parts).toStrictEqual([Object.assign(new Address(), address, { kind: 'address' })]);
    expect(mixed.main).toBeInstanceOf(Item);
    expect(await faults(() => fromJson(Mixed, { parts: [{ kind: 'other' }, { kind: 'item' }] }))).toEqual([
      'parts[0].kind isIn',
      'parts[1].sku isString',
    ]);
  });
});

describe('boot', () => {
  it('refuses a DTO with no rule, and what is no shape', () => {
    class Bare {}
    expect(bootProblem(() => validator.compile(Bare, 'here'))).toBe('TENON_DTO_NO_RULES here');
    expect(bootProblem(() => validator.compile(Date, 'here'))).toBe('TENON_BAD_SHAPE here');
  });

  it('refuses a nested array with no @Type, every time', () => {
    class Cart {
      @ValidateNested({ each: true }) items: Item[];
    }
    for (const at of ['first', 'second']) {
      expect(bootProblem(() => validator.compile(Cart, at))).toBe('TENON_NESTED_TYPE_UNKNOWN Cart.items');
    }
  });
});
