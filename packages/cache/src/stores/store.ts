import type { MaybePromise } from '#core';

/** Ends a claim. The bytes are stored only if the claim still stands. */
export type Settle = (bytes: Buffer | undefined, ttl: number) => MaybePromise<void>;

/** Where cached bytes live. A claim is the right to fill a key, and `set` and `delete` void it. No call fails. */
export interface Store {
  get(key: string): MaybePromise<Buffer | undefined>;
  set(key: string, bytes: Buffer, ttl: number): MaybePromise<boolean>;
  delete(key: string): MaybePromise<void>;
  /** The bytes, or else the key's claim, which is the given one if it had none. Undefined if the store is down. */
  getOrClaim(key: string, claim: string): MaybePromise<Buffer | string | undefined>;
  /** Keeps a claim from lapsing until it is settled. */
  hold(key: string, claim: string): Settle;
  close(): void;
}
