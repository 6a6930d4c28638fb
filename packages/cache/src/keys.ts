import { createHash } from 'node:crypto';

/** Tells one client from another. `undefined`, `null` and `''` stand for a client that is not known. */
export type ClientKey = string | number | bigint | null | undefined;

/** A short name for some values, which shows none of them. */
export function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
}

/** Refuses an object, whose text would be the same for every client. */
export function clientKey(key: ClientKey): string | undefined {
  if (key === undefined || key === null || key === '') return undefined;
  if (typeof key === 'string' || typeof key === 'bigint' || Number.isFinite(key)) return String(key);
  throw new TypeError(
    `A key must be a string or a number, not ${typeof key === 'number' ? key : `of type ${typeof key}`}`,
  );
}
