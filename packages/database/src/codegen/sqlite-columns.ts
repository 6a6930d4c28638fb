import { sql, type Kysely } from 'kysely';
import { BIG_INTEGER, typeFrom, type Column } from './column.js';

const TYPES = [
  [/^bool/i, 'boolean'],
  [/^(?:timestamp|datetime)/i, 'Date'],
  [/big ?int|int8/i, BIG_INTEGER],
  [/char|clob|text|^(?:date|time|json|uuid)\b/i, 'string'],
  [/int(?:eger|\d)?\b|real|floa|doub|numeric|decimal/i, 'number'],
  [/blob|binary/i, 'Buffer'],
] as const;

/** What a column holds if its declared type says nothing. */
const ANY = 'string | number | bigint | Buffer';

interface Row {
  owner: string;
  name: string;
  type: string;
  required: number;
  fallback: string | null;
  hidden: number;
  is_rowid: number;
}

export async function sqliteColumns(db: Kysely<unknown>): Promise<Column[]> {
  // A primary key that has no index of its own is the rowid.
  const { rows } = await sql<Row>`
    SELECT t.name AS owner, c.name, c.type, c."notnull" AS required, c.dflt_value AS fallback, c.hidden,
      c.pk > 0 AND NOT EXISTS (SELECT 1 FROM pragma_index_list(t.name) WHERE origin = 'pk') AS is_rowid
    FROM pragma_table_list t, pragma_table_xinfo(t.name) c
    WHERE t.schema = 'main' AND t.type <> 'shadow' AND t.name NOT GLOB 'sqlite_*' AND c.hidden <> 1
    ORDER BY t.name, c.cid`.execute(db);
  return rows.map(({ owner, name, type, required, fallback, hidden, is_rowid }) => ({
    table: owner,
    name,
    type: typeFrom(TYPES, type) ?? ANY,
    nullable: !required && !is_rowid,
    filled: hidden ? 'always' : is_rowid || fallback !== null ? 'default' : undefined,
  }));
}
