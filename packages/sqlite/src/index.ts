export { rollBack, sqliteTrouble, whenUnlocked, type SqliteTrouble } from './errors.js';
export type { SqliteDatabase, SqliteStatement, SqliteValue } from './library.js';
export { openSqlite, type SqliteOptions } from './open.js';
export { isSqliteUrl, sqlitePath } from './url.js';
