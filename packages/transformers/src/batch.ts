import type { MaybePromise } from '#core';

/** A loader most often binds each key to one query, and SQLite takes 32,766 parameters. */
const MAX_KEYS = 10_000;

/** Gathers the keys that one loader is asked for within a tick. Unlike DataLoader, it makes one promise a key, not one a call. */
export class Batch<K, V> {
  readonly #values = new Map<K, Promise<V | null>>();
  #keys: K[] = [];
  #found: Promise<ReadonlyMap<K, V>> | undefined;

  constructor(private readonly loadMany: (keys: readonly K[]) => MaybePromise<ReadonlyMap<K, V>>) {}

  load(key: K): Promise<V | null> {
    let value = this.#values.get(key);
    if (value) return value;
    this.#keys.push(key);
    value = (this.#found ??= this.#dispatch()).then((found) => found.get(key) ?? null);
    this.#values.set(key, value);
    return value;
  }

  async #dispatch(): Promise<ReadonlyMap<K, V>> {
    // A tick that is asked for from a promise job comes after all of them, and so after every row has asked.
    await Promise.resolve();
    await new Promise((resolve) => process.nextTick(resolve));
    const keys = this.#keys;
    this.#keys = [];
    this.#found = undefined;
    return keys.length > MAX_KEYS ? this.#loadInParts(keys) : this.loadMany(keys);
  }

  async #loadInParts(keys: readonly K[]): Promise<ReadonlyMap<K, V>> {
    const found = new Map<K, V>();
    for (let from = 0; from < keys.length; from += MAX_KEYS) {
      for (const [key, value] of await this.loadMany(keys.slice(from, from + MAX_KEYS))) found.set(key, value);
    }
    return found;
  }
}
