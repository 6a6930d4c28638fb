import { setTimeout as sleep } from 'node:timers/promises';
import { sql, type Kysely } from 'kysely';
import { openSqlite, sqliteTrouble } from '#sqlite';
import type { Connections } from '../connections.js';
import { Database } from '../database.js';
import type { ConnectionSettings } from '../dialects/backend.js';
import { MigrationError } from './error.js';

export interface Waiting {
  readonly patience: number;
  onWait(): void;
}

type Work<T> = (session: Kysely<unknown>) => Promise<T>;

const TRY_LOCK = {
  // The number is "tenonmig" in ASCII.
  postgres: sql`pg_try_advisory_lock(${sql.lit(0x74656e6f6e6d6967n)})`,
  // These locks belong to the server, and their names have 64 characters at most.
  mysql: sql`GET_LOCK(CONCAT('tenon_migrations:', CRC32(DATABASE())), 0)`,
};

/** Does the work on one connection while no other process migrates. The lock is a connection's, so it ends with its process. */
export async function whileLocked<T>(
  connections: Connections,
  settings: ConnectionSettings,
  waiting: Waiting,
  work: Work<T>,
): Promise<T> {
  const { dialect, name } = settings;
  if (dialect === 'sqlite') return onSqlite(connections.get(name), waiting, work);
  // Not from the app's pool, which must not inherit what a migration has SET. A migration may rightly take long.
  const own = new Database({ ...settings, queryTimeout: undefined }, connections);
  try {
    return await own.connection().execute(async (session) => {
      const query = sql<{ taken: unknown }>`SELECT ${TRY_LOCK[dialect]} AS taken`;
      await take(async () => Boolean((await query.execute(session)).rows[0]!.taken), waiting);
      return work(session);
    });
  } finally {
    await own.destroy();
  }
}

/** SQLite locks only for a transaction, so one stays open on an empty file beside the database. */
async function onSqlite<T>(db: Database, waiting: Waiting, work: Work<T>): Promise<T> {
  const { rows } = await sql<{ file: string }>`SELECT file FROM pragma_database_list WHERE seq = 0`.execute(db);
  const { file } = rows[0]!;
  const lock = await openSqlite({
    url: `sqlite:${file ? `${file}-lock` : ':memory:'}`,
    root: '.',
    neededBy: 'Migrator',
  });
  try {
    await take(async () => {
      try {
        lock.exec('BEGIN IMMEDIATE');
        return true;
      } catch (error) {
        if (sqliteTrouble(error) === 'locked') return false;
        throw error;
      }
    }, waiting);
    return await db.connection().execute(work);
  } finally {
    lock.close();
  }
}

/** Asks again and again: a query that waited would deadlock with the holder's `CREATE INDEX CONCURRENTLY`. */
async function take(attempt: () => Promise<boolean>, waiting: Waiting): Promise<void> {
  const deadline = performance.now() + waiting.patience;
  for (let tries = 1; !(await attempt()); tries++) {
    if (performance.now() >= deadline) {
      throw new MigrationError(`Another process is still migrating after ${waiting.patience} ms (lockTimeout)`);
    }
    if (tries === 1) waiting.onWait();
    await sleep(Math.min(20 * tries, 250));
  }
}
