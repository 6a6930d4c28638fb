import type { MaybePromise } from '#core';
import type { TransformContext } from './context.js';

/** Fetches what many rows refer to in one go, for `ctx.load()`. */
export abstract class Loader<K, V> {
  /** Gets each key once. A key that the map lacks loads as `null`. */
  abstract loadMany(keys: readonly K[], ctx: TransformContext): MaybePromise<ReadonlyMap<K, V>>;
}
