import { setImmediate as tick } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { Inject, Injectable, Lazy, Module, Optional, Token } from '#core';
import { boot, refusal } from './boot.js';

const NAME = new Token<string>('name');

@Injectable()
class Store {}

@Injectable()
class Books {
  constructor(readonly store: Store) {}
}

test('a class is registered on first reference and built once', async () => {
  const { injector } = await boot([Books]);
  expect(injector.get(Books).store).toBeInstanceOf(Store);
  expect(injector.get(Books).store).toBe(injector.get(Store));
});

test('useClass stands in for an abstract class', async () => {
  abstract class Shelf {}
  const { injector } = await boot([{ provide: Shelf, useClass: Books }]);
  expect(injector.get(Shelf)).toBeInstanceOf(Books);
});

test.each([0, '', false, null, undefined])('a value or factory may give %j', async (value) => {
  const [given, made] = [new Token('same name'), new Token('same name')];
  let calls = 0;
  const { injector } = await boot([
    { provide: given, useValue: value },
    { provide: made, useFactory: () => (calls++, value) },
  ]);
  expect([injector.get(given), injector.get(made), calls]).toEqual([value, value, 1]);
});

test('an async factory gets what it lists and is awaited', async () => {
  const GREETING = new Token<string>('greeting');
  @Injectable()
  class Greeter {
    constructor(@Inject(GREETING) readonly greeting: string) {}
  }
  const useFactory = async (name: string, store: Store) => tick(`${name} at ${store.constructor.name}`);
  const { injector } = await boot([
    Greeter,
    { provide: GREETING, useFactory, inject: [NAME, Store] },
    { provide: NAME, useValue: 'Ada' },
  ]);
  expect(injector.get(Greeter).greeting).toBe('Ada at Store');
});

test('@Optional gives the provider, else the default', async () => {
  @Injectable()
  class Maybe {
    constructor(@Optional() @Inject(NAME) readonly name: string = 'nobody') {}
  }
  expect((await boot([Maybe])).injector.get(Maybe).name).toBe('nobody');
  expect((await boot([Maybe, { provide: NAME, useValue: 'Ada' }])).injector.get(Maybe).name).toBe('Ada');
});

test('a constructor is inherited with its decorators, or replaced with none of them', async () => {
  @Injectable()
  class Base {
    constructor(@Inject(NAME) readonly first: unknown) {}
  }
  class Heir extends Base {}
  @Injectable()
  class Own extends Base {
    constructor(readonly store: Store) {
      super(store);
    }
  }
  const { injector } = await boot([Heir, Own, { provide: NAME, useValue: 'Ada' }]);
  expect(injector.get(Heir).first).toBe('Ada');
  expect(injector.get(Own).first).toBeInstanceOf(Store);
});

test('get() of an unknown token after boot throws the usual report', async () => {
  const { injector } = await boot([]);
  expect(() => injector.get(NAME)).toThrow('Nothing provides name');
});

test('two apps share nothing', async () => {
  const fake = new Store();
  const [one, two] = await Promise.all([
    boot([Books]),
    boot([Books], { overrides: [{ provide: Store, useValue: fake }] }),
  ]);
  expect(one.injector.get(Books).store).not.toBe(fake);
  await one.kernel.stop(1000);
  expect(two.injector.get(Books).store).toBe(fake);
});

describe('modules', () => {
  @Module({ providers: [{ provide: NAME, useValue: 'inner' }] })
  class Inner {}
  @Module({ imports: [Inner], providers: [{ provide: NAME, useValue: 'outer' }] })
  class Outer {}

  test('the importer wins over its imports, which count once', async () => {
    expect((await boot([], { imports: [Outer, Inner] })).injector.get(NAME)).toBe('outer');
  });

  test('an override wins, and what it replaces is not checked', async () => {
    const broken = { provide: NAME, useFactory: () => 'never', inject: [new Token('missing')] };
    const { injector } = await boot([broken], { imports: [Outer], overrides: [{ provide: NAME, useValue: 'test' }] });
    expect(injector.get(NAME)).toBe('test');
  });
});

describe('Lazy', () => {
  function pair(onInit: (authors: Lazy<object>) => unknown) {
    @Injectable()
    class Titles {
      constructor(@Inject(() => Authors) readonly authors: Lazy<object>) {}
      onInit() {
        return onInit(this.authors);
      }
    }
    @Injectable()
    class Authors {
      constructor(readonly titles: Titles) {}
    }
    return { Titles, Authors };
  }

  test('breaks a cycle from either end', async () => {
    const { Titles, Authors } = pair(() => {});
    for (const first of [Titles, Authors]) {
      const { injector } = await boot([first]);
      expect(injector.get(Titles).authors.get()).toBe(injector.get(Authors));
      expect(injector.get(Authors).titles).toBe(injector.get(Titles));
    }
  });

  test('works inside onInit', async () => {
    let seen: unknown;
    const { Titles, Authors } = pair((authors) => (seen = authors.get()));
    const { injector } = await boot([Titles]);
    expect(seen).toBe(injector.get(Authors));
  });

  test('inside onInit, says so when the other is waiting for this one', async () => {
    const early = pair((authors) => authors.get());
    expect((await refusal([early.Authors])).message).toMatch(/Authors was asked for while.*onReady/);
    const late = pair(async (authors) => (await tick(authors)).get());
    expect((await refusal([late.Titles])).message).toMatch(/Authors .* not ready yet.*onReady/);
  });
});
