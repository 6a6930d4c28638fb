import type { Lifecycle, LifecycleHooks } from '../boot/lifecycle.js';
import { andThen, isThenable, type MaybePromise } from '../maybe-promise.js';
import type { Create } from './binding.js';
import { readArguments, type Reader } from './readers.js';
import type { Scope } from './scope.js';

export type Dependency = Reader<Scope | undefined>;

/** Builds instances: reads their dependencies, runs `onInit` and arranges for `onShutdown`. */
export class Builder {
  readonly #lifecycle: Lifecycle;
  /** A factory may return what another provider built, whose hooks must not run twice. */
  readonly #hooked = new WeakSet<object>();
  readonly #culprits = new WeakMap<object, string>();

  constructor(lifecycle: Lifecycle) {
    this.#lifecycle = lifecycle;
  }

  plan(name: string, dependencies: readonly Dependency[], make: (args: unknown[]) => unknown): Create<unknown> {
    const build = (args: unknown[], scope?: Scope, constructed?: (instance: unknown) => void) => {
      try {
        const made = make(args);
        const started =
          made instanceof Promise
            ? made.then((instance) => this.#start(instance, scope, constructed))
            : this.#start(made, scope, constructed);
        return started instanceof Promise ? started.catch((error) => this.#accuse(error, name)) : started;
      } catch (error) {
        return this.#accuse(error, name);
      }
    };
    return (scope, constructed) => {
      const args = readArguments(dependencies, scope);
      return args instanceof Promise
        ? args.then((ready) => build(ready, scope, constructed))
        : build(args, scope, constructed);
    };
  }

  /** The provider whose constructor, factory or `onInit` first threw this error. */
  blame(error: unknown): string | undefined {
    return this.#culprits.get(error as object);
  }

  #start(value: unknown, scope?: Scope, constructed?: (instance: unknown) => void): MaybePromise<unknown> {
    constructed?.(value);
    if (!hasHooks(value) || this.#hooked.has(value)) return value;
    this.#hooked.add(value);
    return andThen(settled(value.onInit?.()), () => {
      if (!scope) return andThen(settled(this.#lifecycle.adopt(value)), () => value);
      if (value.onShutdown) scope.defer(() => value.onShutdown!());
      return value;
    });
  }

  #accuse(error: unknown, name: string): never {
    if (error instanceof Object && !this.#culprits.has(error)) this.#culprits.set(error, name);
    throw error;
  }
}

function hasHooks(value: unknown): value is LifecycleHooks {
  const hooks = value as LifecycleHooks | null | undefined;
  return typeof (hooks?.onInit ?? hooks?.onShutdown ?? hooks?.onReady ?? hooks?.onDrain) === 'function';
}

function settled(result: unknown): MaybePromise<unknown> {
  return isThenable(result) ? Promise.resolve(result) : result;
}
