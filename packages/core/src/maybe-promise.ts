/** A value, or a promise of it. Work stays synchronous until something returns a promise. */
export type MaybePromise<T> = T | Promise<T>;

/** True for promises and for the lazy look-alikes that query builders return. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

/** Calls `next` at once with a value, or later with what a promise resolves to. */
export function andThen<T, R>(value: MaybePromise<T>, next: (value: T) => MaybePromise<R>): MaybePromise<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}
