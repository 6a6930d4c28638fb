import { expect, test } from 'vitest';
import { ArgumentError, defineParameter, Injectable, Invoker, Scope, type InvokerOptions } from '#core';
import { boot } from './boot.js';

class Invalid extends ArgumentError {
  combine(other: Invalid) {
    return new Invalid(`${this.message}, ${other.message}`);
  }
}

const Host = defineParameter((_parameter, host) => () => host);
const Bad = defineParameter(({ index }) => () => {
  throw new Invalid(`bad ${index}`);
});

@Injectable({ scope: 'request' })
class Viewer {}

@Injectable()
class Base {
  name = 'desk';
  show(@Host host: unknown, viewer: Viewer) {
    return [this.name, host, viewer];
  }
  invalid(@Bad _first: string, @Host _host: unknown, @Bad _third: string) {}
  untyped(@Host _host: unknown, _id: string) {}
}
class Desk extends Base {}

async function compile(method: string, options?: InvokerOptions<Scope>) {
  const { injector } = await boot([Desk]);
  const call = injector.get(Invoker).compile({ type: Desk, binding: injector.bind(Desk), method }, options);
  return { call, scope: new Scope(injector) };
}

test('calls an inherited method synchronously, with decorated and injected parameters', async () => {
  const { call, scope } = await compile('show', { host: 'route' });
  const [name, host, viewer] = call(scope) as unknown[];
  expect([name, host]).toEqual(['desk', 'route']);
  expect(viewer).toBe(scope.get(Viewer));
});

test('awaits an async parameter, and lets the host supply an undecorated one', async () => {
  const { call, scope } = await compile('show', { host: Promise.resolve('later'), supply: () => () => 'supplied' });
  await expect(call(scope)).resolves.toEqual(['desk', 'later', 'supplied']);
});

test('reports all invalid arguments together', async () => {
  const { call, scope } = await compile('invalid');
  await expect(call(scope)).rejects.toThrow('bad 0, bad 2');
});

test('a parameter with no source is a boot error', async () => {
  await expect(compile('untyped')).rejects.toThrow('[TENON_NO_PROVIDER] Desk.untyped, parameter 2');
});

test('a role needs no decorator, but needs its method', async () => {
  class Doubler {
    run(value: number) {
      return value * 2;
    }
  }
  const { injector } = await boot([]);
  const invoker = injector.get(Invoker);
  expect(invoker.role(Doubler, 'run', 'guards')(new Scope(injector), 21)).toBe(42);
  expect(() => invoker.role(Doubler, 'canActivate', 'guards')).toThrow('Doubler has no canActivate()');
});
