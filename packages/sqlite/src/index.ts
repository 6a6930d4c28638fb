export { rollBack, sqliteTrouble, whenUnlocked } from './errors.js';
export type { SqliteDatabase, SqliteStatement, SqliteValue } from './library.js';
export { openSqlite } from './open.js';
export { IN_MEMORY, sqlitePath } from './url.js';
