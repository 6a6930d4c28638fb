import type { AbstractClass } from '../class.js';

/** Names a dependency that has no class of its own: a value, a function or an interface. */
export class Token<T> {
  /** @internal */
  declare readonly type?: T;

  constructor(readonly name: string) {}
}

/** What a dependency is asked for by. */
export type InjectionToken<T = unknown> = Token<T> | AbstractClass<T>;

export function isToken(value: unknown): value is InjectionToken {
  return value instanceof Token || typeof value === 'function';
}
