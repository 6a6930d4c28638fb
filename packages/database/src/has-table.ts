import { sql, type Kysely } from 'kysely';
import type { DialectName } from './dialects/backend.js';

/** Whether a query that names the table without a schema would find it. */
export async function hasTable(db: Kysely<unknown>, dialect: DialectName, name: string): Promise<boolean> {
  const query = {
    sqlite: sql`SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ${name}`,
    postgres: sql`SELECT 1 FROM pg_catalog.pg_class WHERE relname = ${name} AND pg_catalog.pg_table_is_visible(oid)`,
    mysql: sql`SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ${name}`,
  }[dialect];
  return (await query.execute(db)).rows.length > 0;
}
