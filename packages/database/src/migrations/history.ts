import { sql, type Kysely } from 'kysely';
import { NewerFormatError } from '#core';
import type { DialectName } from '../dialects/backend.js';
import { hasTable } from '../has-table.js';
import { MigrationError } from './error.js';
import { byName } from './folder.js';

export const HISTORY_TABLE = 'tenon_migrations';
const FORMAT = 1;

export interface Applied {
  readonly name: string;
  readonly batch: number;
  readonly checksum: string;
  readonly appliedAt: Date;
}

interface Row {
  format: number;
  name: string;
  batch: number;
  checksum: string;
  applied_at: string;
}

const table = sql.table(HISTORY_TABLE);

export async function createHistory(db: Kysely<unknown>, dialect: DialectName): Promise<void> {
  await sql`CREATE TABLE IF NOT EXISTS ${table} (
    name VARCHAR(190) NOT NULL PRIMARY KEY,
    format INTEGER NOT NULL,
    batch INTEGER NOT NULL,
    checksum VARCHAR(64) NOT NULL,
    applied_at VARCHAR(24) NOT NULL
  ) ${sql.raw(dialect === 'mysql' ? 'CHARACTER SET utf8mb4 COLLATE utf8mb4_bin' : '')}`.execute(db);
}

/** In the order that they were applied. */
export async function readHistory(db: Kysely<unknown>, dialect: DialectName): Promise<Applied[]> {
  if (!(await hasTable(db, dialect, HISTORY_TABLE))) return [];
  const { rows } = await sql<Row>`SELECT * FROM ${table}`.execute(db);
  return rows
    .map(({ format, name, batch, checksum, applied_at }) => {
      if (format > FORMAT) throw new NewerFormatError(`The table ${HISTORY_TABLE}`, format, FORMAT);
      if (format !== FORMAT) throw new MigrationError(`The table ${HISTORY_TABLE} was not written by Tenon`);
      return { name, batch, checksum, appliedAt: new Date(applied_at) };
    })
    .sort((a, b) => a.batch - b.batch || byName(a, b));
}

export function remember({ name, batch, checksum }: Omit<Applied, 'appliedAt'>) {
  return sql`INSERT INTO ${table} (name, format, batch, checksum, applied_at)
    VALUES (${sql.join([name, FORMAT, batch, checksum, new Date().toISOString()])})`;
}

export function forget(name: string) {
  return sql`DELETE FROM ${table} WHERE name = ${name}`;
}
