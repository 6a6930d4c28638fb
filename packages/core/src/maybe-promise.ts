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

/** Maps a list, and waits only if some result is a promise. All calls start in the same tick. */
export function settleAll<T, R>(items: readonly T[], map: (item: T) => R): MaybePromise<Awaited<R>[]> {
  const results: R[] = [];
  let pending = false;
  try {
    for (const item of items) {
      const result = map(item);
      pending ||= isThenable(result);
      results.push(result);
    }
  } catch (error) {
    // Those that have started may yet reject, with nobody left to hear of it.
    if (pending) void Promise.allSettled(results);
    throw error;
  }
  return pending ? Promise.all(results) : (results as Awaited<R>[]);
}
