import { setImmediate as tick } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { BuiltIn, CurrentScope, Injectable, Logger, Scope, Token } from '#core';
import { boot } from './boot.js';

@Injectable({ scope: 'request' })
class Viewer {
  name = 'guest';
}

@Injectable({ scope: 'transient' })
class Stamp {}

test('request is one per scope, and transient one per use', async () => {
  const { injector } = await boot([Viewer, Stamp]);
  const [one, two] = [new Scope(injector), new Scope(injector)];
  expect(one.get(Viewer)).toBe(one.get(Viewer));
  expect(one.get(Viewer)).not.toBe(two.get(Viewer));
  expect(one.get(Stamp)).not.toBe(one.get(Stamp));
  expect(() => injector.get(Viewer)).toThrow('Viewer is request-scoped');
});

test('a stand-in keeps the scope of the class that it replaces', async () => {
  const { injector } = await boot([], { overrides: [{ provide: Viewer, useFactory: () => ({ name: 'fake' }) }] });
  expect(new Scope(injector).get(Viewer)).not.toBe(new Scope(injector).get(Viewer));
});

test('an async request factory runs once for concurrent askers', async () => {
  const USER = new Token<object>('user');
  const useFactory = vi.fn(() => tick({}));
  const scope = new Scope((await boot([{ provide: USER, useFactory, scope: 'request' }])).injector);
  expect(() => scope.get(USER)).toThrow('not ready yet');
  const [user] = await Promise.all([scope.resolve(USER), scope.resolve(USER)]);
  expect(scope.get(USER)).toBe(user);
  expect(useFactory).toHaveBeenCalledOnce();
});

test("a child sees its parent's instances and id, and keeps its own to itself", async () => {
  const { injector } = await boot([]);
  const parent = new Scope(injector);
  const own = new Scope(injector, parent).get(Viewer);
  expect(parent.has(Viewer)).toBe(false);
  const child = new Scope(injector, parent);
  expect(parent.get(Viewer)).not.toBe(own);
  expect(child.get(Viewer)).toBe(parent.get(Viewer));
  expect(child.id).toBe(parent.id);
});

test('ending a scope cleans up once, in reverse, past a failure', async () => {
  const calls: string[] = [];
  @Injectable({ scope: 'request' })
  class Transaction {
    onShutdown() {
      calls.push('transaction');
    }
  }
  const { injector, logged, kernel } = await boot([]);
  const scope = new Scope(injector);
  scope.get(Transaction);
  scope.defer(() => Promise.reject(new Error('stuck')));
  scope.defer(() => calls.push('last'));
  await scope.end();
  scope.defer(() => calls.push('late'));
  await kernel.stop(1000);
  expect(calls).toEqual(['last', 'transaction', 'late']);
  expect(logged()).toMatchObject([{ requestId: scope.id, err: { message: 'stuck' } }]);
});

test('AbortSignal is the signal of the scope', async () => {
  const scope = new Scope((await boot([])).injector);
  const signal = scope.get(AbortSignal);
  scope.abort('gone');
  expect(signal.reason).toBe('gone');
});

describe('CurrentScope', () => {
  @Injectable()
  class Audit {
    constructor(readonly current: CurrentScope) {}
  }
  @Injectable()
  class Talker {
    constructor(readonly logger: Logger) {}
  }
  @Injectable({ scope: 'request' })
  class ScopedTalker extends Talker {}
  @BuiltIn()
  class Internal {
    constructor(
      readonly logger: Logger,
      readonly current: CurrentScope,
    ) {}
  }

  test('follows interleaved work, and throws outside any', async () => {
    const { injector } = await boot([Audit]);
    const { current } = injector.get(Audit);
    const work = (name: string) =>
      current.run(new Scope(injector), async (scope) => {
        scope.set(Viewer, { name });
        await tick();
        return current.get(Viewer).name;
      });
    expect(await Promise.all([work('a'), work('b')])).toEqual(['a', 'b']);
    expect(() => current.get(Viewer)).toThrow('outside a request');
  });

  test.each([
    [Audit, true],
    [Talker, true],
    [Stamp, false],
    [ScopedTalker, false],
    [Internal, false],
  ])('tracking with %o is %s', async (provider, tracks) => {
    const { injector } = await boot([provider]);
    const current = injector.get(CurrentScope);
    expect(current.run(new Scope(injector), (scope) => current.scope === scope)).toBe(tracks);
  });
});
