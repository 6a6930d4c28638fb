import { NewerFormatError } from '#core';
import { rollBack, type SqliteDatabase } from '#sqlite';

/** The `due_at` of a job that waits for the holder of its key to finish. */
export const BLOCKED = Number.MAX_SAFE_INTEGER;

/** Marks the file as a queue: "TnQu". */
const APPLICATION_ID = 0x546e5175;

const UNBLOCK = `
  UPDATE jobs SET due_at = max(run_at, created_at)
  WHERE queue = old.queue AND key = old.key AND finished_at IS NULL AND +due_at = ${BLOCKED};`;

/** Each entry takes a file to the next version. Add to the end, and never change one that has been released. */
const MIGRATIONS = [
  `PRAGMA application_id = ${APPLICATION_ID};

  CREATE TABLE jobs (
    seq INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    queue TEXT NOT NULL,
    state TEXT NOT NULL,
    priority INTEGER NOT NULL,
    run_at INTEGER NOT NULL,
    due_at INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    started_at INTEGER,
    finished_at INTEGER,
    attempts INTEGER NOT NULL DEFAULT 0,
    lease INTEGER,
    lease_until INTEGER,
    worker TEXT,
    progress REAL,
    key TEXT,
    name TEXT NOT NULL,
    terms TEXT NOT NULL,
    payload TEXT NOT NULL,
    saved TEXT,
    result TEXT,
    failures TEXT
  );
  CREATE INDEX jobs_waiting ON jobs (queue, priority DESC, due_at) WHERE state = 'waiting';
  CREATE INDEX jobs_scheduled ON jobs (queue, due_at) WHERE state = 'scheduled';
  CREATE INDEX jobs_retrying ON jobs (queue, due_at) WHERE state = 'scheduled' AND failures IS NOT NULL;
  CREATE INDEX jobs_running ON jobs (queue, lease_until) WHERE state = 'running';
  CREATE INDEX jobs_finished ON jobs (queue, state, finished_at) WHERE finished_at IS NOT NULL;
  CREATE INDEX jobs_key ON jobs (queue, key) WHERE key IS NOT NULL AND finished_at IS NULL;

  CREATE TRIGGER key_finished AFTER UPDATE OF finished_at ON jobs
  WHEN old.key IS NOT NULL AND old.finished_at IS NULL AND new.finished_at IS NOT NULL BEGIN ${UNBLOCK} END;
  CREATE TRIGGER key_deleted AFTER DELETE ON jobs
  WHEN old.key IS NOT NULL AND old.finished_at IS NULL BEGIN ${UNBLOCK} END;

  CREATE TABLE queues (
    name TEXT PRIMARY KEY,
    paused INTEGER NOT NULL DEFAULT 0,
    waiting INTEGER NOT NULL DEFAULT 0,
    scheduled INTEGER NOT NULL DEFAULT 0,
    running INTEGER NOT NULL DEFAULT 0,
    completed INTEGER NOT NULL DEFAULT 0,
    dead INTEGER NOT NULL DEFAULT 0,
    cancelled INTEGER NOT NULL DEFAULT 0,
    window_ends INTEGER NOT NULL DEFAULT 0,
    window_starts INTEGER NOT NULL DEFAULT 0,
    keep TEXT
  ) WITHOUT ROWID;

  CREATE TABLE board (key TEXT PRIMARY KEY, value TEXT NOT NULL, expires_at INTEGER NOT NULL);`,
];

/** Brings the file to the current version. If another process is doing so, it throws that the file is locked. */
export function migrate(database: SqliteDatabase, path: string): void {
  if (versionOf(database, path) === MIGRATIONS.length) return;
  database.exec('BEGIN IMMEDIATE');
  try {
    for (const migration of MIGRATIONS.slice(versionOf(database, path))) database.exec(migration);
    database.exec(`PRAGMA user_version = ${MIGRATIONS.length}; COMMIT`);
  } catch (error) {
    rollBack(database);
    throw error;
  }
}

function versionOf(database: SqliteDatabase, path: string): number {
  const { version, application, tables } = database
    .prepare(
      `SELECT user_version AS version, application_id AS application, (SELECT count(*) FROM sqlite_schema) AS tables
      FROM pragma_user_version, pragma_application_id`,
    )
    .get() as { version: number; application: number; tables: number };
  if (application !== APPLICATION_ID && (tables > 0 || version !== 0)) {
    throw new Error(`${path} holds another database. Give the queue a file of its own`);
  }
  if (version <= MIGRATIONS.length) return version;
  throw new NewerFormatError(`The queue's file ${path}`, version, MIGRATIONS.length);
}
