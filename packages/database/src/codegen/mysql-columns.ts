import { sql, type Kysely } from 'kysely';
import { BIG_INTEGER, JSON_VALUE, typeFrom, unionOf, type Column } from './column.js';

const TYPES = [
  [/^tinyint\(1\)/, 'boolean'],
  [/^bigint/, BIG_INTEGER],
  [/^(?:(?:tiny|small|medium)?int|float|double|year)/, 'number'],
  [/^(?:timestamp|datetime)/, 'Date'],
  [/^json/, JSON_VALUE],
  [/^(?:\w*blob|\w*binary|bit)/, 'Buffer'],
  [/^(?:\w*char|\w*text|decimal|date|time|set|uuid|inet)/, 'string'],
] as const;

interface Row {
  owner: string;
  name: string;
  type: string;
  nullable: 'YES' | 'NO';
  fallback: string | null;
  extra: string;
}

export async function mysqlColumns(db: Kysely<unknown>): Promise<Column[]> {
  const { rows } = await sql<Row>`
    SELECT table_name AS owner, column_name AS name, CAST(column_type AS CHAR) AS type, is_nullable AS nullable,
      column_default AS fallback, extra AS extra
    FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`.execute(db);
  const json = await mariadbJsonColumns(db);
  return rows.map(({ owner, name, type, nullable, fallback, extra }) => {
    const hasDefault = (fallback !== null && fallback !== 'NULL') || /auto_increment/i.test(extra);
    return {
      table: owner,
      name,
      type: json.has(`${owner}\0json_valid(\`${name.replaceAll('`', '``')}\`)`) ? JSON_VALUE : typeOf(type),
      nullable: nullable === 'YES',
      filled: /(?:virtual|stored) generated/i.test(extra) ? 'always' : hasDefault ? 'default' : undefined,
    };
  });
}

/** MariaDB's JSON is text with a check, by which the driver knows to parse it. */
async function mariadbJsonColumns(db: Kysely<unknown>): Promise<Set<string>> {
  const { rows: versions } = await sql<{ version: string }>`SELECT VERSION() AS version`.execute(db);
  if (!versions[0]!.version.includes('MariaDB')) return new Set();
  const { rows } = await sql<{ owner: string; clause: string }>`
    SELECT table_name AS owner, check_clause AS clause FROM information_schema.check_constraints
    WHERE constraint_schema = DATABASE() AND level = 'Column'`.execute(db);
  return new Set(rows.map(({ owner, clause }) => `${owner}\0${clause}`));
}

function typeOf(declared: string): string {
  if (!declared.startsWith('enum(')) return typeFrom(TYPES, declared) ?? 'unknown';
  const escapes: Record<string, string> = { n: '\n', r: '\r', 0: '\0' };
  const unescape = (label: string) => label.replace(/['\\](.)/g, (_, sign: string) => escapes[sign] ?? sign);
  return unionOf([...declared.matchAll(/'((?:[^']|'')*)'/g)].map(([, label]) => unescape(label!)));
}
