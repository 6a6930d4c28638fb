import { setTimeout as sleep } from 'node:timers/promises';
import type { SqliteDatabase } from './library.js';

/** `locked`: another connection is in the way, and trying again can succeed. `full`: there is no room to write. */
export type SqliteTrouble = 'locked' | 'full';

/** Goes by SQLite's fixed messages, because @photostructure/sqlite leaves the result code out of some errors. */
export function sqliteTrouble(error: unknown): SqliteTrouble | undefined {
  if (!(error instanceof Error) || (error as NodeJS.ErrnoException).code !== 'ERR_SQLITE_ERROR') return undefined;
  if (/^(?:database (?:table |schema )?is locked|locking protocol)/.test(error.message)) return 'locked';
  return error.message.startsWith('database or disk is full') ? 'full' : undefined;
}

/** Tries again while the database is locked, for `patience` milliseconds, and leaves the event loop free meanwhile. */
export async function whenUnlocked<T>(work: () => T, patience: number): Promise<T> {
  const deadline = performance.now() + patience;
  for (let tries = 1; ; tries++) {
    try {
      return work();
    } catch (error) {
      if (sqliteTrouble(error) !== 'locked' || performance.now() >= deadline) throw error;
    }
    await sleep(Math.random() * Math.min(2 * tries, 25));
  }
}

/** Ends a failed transaction, if it is still open. */
export function rollBack(database: SqliteDatabase): void {
  try {
    database.exec('ROLLBACK');
  } catch {
    // After some errors, a full disk among them, SQLite has rolled back by itself.
  }
}
