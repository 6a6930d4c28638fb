import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { whenUnlocked } from './errors.js';
import { loadSqlite, type SqliteDatabase } from './library.js';
import { IN_MEMORY, sqlitePath } from './url.js';

export interface SqliteOptions {
  readonly url: string;
  /** The app's folder, for a relative path. */
  readonly root: string;
  /** Who asks, for the error when no library is installed. */
  readonly neededBy: string;
}

/** Opens a database in WAL mode, making its file and folders. It never waits for a lock: use `whenUnlocked`. */
export async function openSqlite({ url, root, neededBy }: SqliteOptions): Promise<SqliteDatabase> {
  const path = sqlitePath(url, root);
  const { DatabaseSync } = await loadSqlite(neededBy);
  let database: SqliteDatabase | undefined;
  try {
    if (path !== IN_MEMORY) await mkdir(dirname(path), { recursive: true });
    const opened = (database = new DatabaseSync(path));
    // SQLite's own wait for a lock would stop the event loop.
    opened.exec('PRAGMA busy_timeout = 0');
    await whenUnlocked(() => opened.exec('PRAGMA journal_mode = WAL'), 4000);
    return opened;
  } catch (cause) {
    database?.close();
    throw new Error(`The SQLite database ${path} cannot be opened: ${(cause as Error).message}`, { cause });
  }
}
