import { once } from 'node:events';
import { setImmediate as tick } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Token, type LifecycleHooks } from '#core';
import { boot, refusal } from './boot.js';

/** Two providers, listed against their order of need, that note each hook. */
function services(hooks: LifecycleHooks = {}) {
  const calls: string[] = [];
  const service = (name: string): LifecycleHooks => ({
    onInit: async () => calls.push(await tick(`${name} init`)),
    onReady: () => calls.push(`${name} ready`),
    onDrain: () => calls.push(`${name} drain`),
    onShutdown: async () => calls.push(await tick(`${name} shutdown`)),
  });
  const [db, api] = [new Token('db'), new Token('api')];
  const providers = [
    { provide: api, useFactory: () => ({ ...service('api'), ...hooks }), inject: [db] },
    { provide: db, useFactory: () => service('db') },
  ];
  return { calls, providers, db, service };
}

test('hooks run dependencies first and shut down in reverse, once even through an alias', async () => {
  const { calls, providers, db, service } = services();
  const alias = { provide: new Token('alias'), useFactory: (same: unknown) => same, inject: [db] };
  const { kernel } = await boot([...providers, alias, { provide: new Token('value'), useValue: service('value') }]);
  expect(await kernel.stop(1000)).toBe(true);
  await kernel.stop(1000);
  expect(calls.join(', ')).toBe(
    'db init, api init, db ready, api ready, db drain, api drain, api shutdown, db shutdown',
  );
});

test('when onInit throws, what had started is shut down', async () => {
  const cause = new Error('no route');
  const { calls, providers } = services({ onInit: () => Promise.reject(cause) });
  const error = await refusal(providers);
  expect(error.problems).toMatchObject([
    { code: 'TENON_INIT_FAILED', at: 'api', message: expect.stringContaining('no route') },
  ]);
  expect(error.cause).toBe(cause);
  expect(calls).toEqual(['db init', 'db drain', 'db shutdown']);
});

test('the dependency that threw is blamed, not its holder', async () => {
  const { providers, db } = services();
  const overrides = [{ provide: db, useFactory: () => Promise.reject(new Error('down')) }];
  expect((await refusal(providers, { overrides })).problems).toMatchObject([{ at: 'db' }]);
});

test('when onReady throws, everything is shut down', async () => {
  const { calls, providers } = services({ onReady: () => Promise.reject(null) });
  expect((await refusal(providers)).problems).toMatchObject([{ code: 'TENON_INIT_FAILED' }]);
  expect(calls.slice(-2)).toEqual(['api shutdown', 'db shutdown']);
});

test('a failing onShutdown is logged and stops no other', async () => {
  const { calls, providers } = services({ onShutdown: () => Promise.reject(new Error('stuck')) });
  const { kernel, logged } = await boot(providers);
  expect(await kernel.stop(1000)).toBe(false);
  expect(calls.at(-1)).toBe('db shutdown');
  expect(logged()).toMatchObject([{ level: 50, err: { message: 'stuck' } }]);
});

test('the deadline aborts the signal of onDrain', async () => {
  const { calls, providers } = services({ onDrain: (deadline) => once(deadline, 'abort') });
  expect(await (await boot(providers)).kernel.stop(5)).toBe(false);
  expect(calls.slice(-2)).toEqual(['api shutdown', 'db shutdown']);
});

test('a hook that never ends is left behind', async () => {
  const { calls, providers } = services({ onShutdown: () => new Promise(() => {}) });
  const { kernel, logged } = await boot(providers);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const stopped = kernel.stop(30_000);
  await vi.advanceTimersByTimeAsync(32_000);
  expect(await stopped).toBe(false);
  expect(calls.at(-1)).toBe('db shutdown');
  expect(logged()).toMatchObject([{ err: { message: 'It did not finish in time' } }]);
  expect(vi.getTimerCount()).toBe(0);
});
