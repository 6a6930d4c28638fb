import type { MaybePromise } from '#core';
import type { TransformContext } from './context.js';

/** Fetches what many rows refer to in one go, for `ctx.load()`. */
export abstract class Loader<K, V> {
  /** Gets each key once, and at most 10,000 a call. A key that the map lacks loads as `null`. */
  abstract loadMany(keys: readonly K[], ctx: TransformContext): MaybePromise<ReadonlyMap<K, V>>;
}
