import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { generateTableTypes } from 'tenonjs/database';
import { describe, expect, it } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { temporaryFolder } from '../../../test/support/folder.js';
import { ROOT } from '../../../test/support/process.js';
import { serveMigrations } from './migration-app.js';

/** A column's type, and a value for it. */
const SHARED = {
  INTEGER: '1',
  SMALLINT: '1',
  BIGINT: '9007199254740993',
  REAL: '1.5',
  'DOUBLE PRECISION': '1.5',
  'DECIMAL(8, 2)': '1.5',
  BOOLEAN: 'TRUE',
  TEXT: "'a'",
  'VARCHAR(9)': "'a'",
  TIMESTAMP: "'2030-01-02 03:04:05'",
  DATE: "'2030-01-02'",
  TIME: "'03:04:05'",
  JSON: `'{"a":[1]}'`,
};
const OWN = {
  sqlite: { BLOB: "x'00'", DATETIME: "'2030-01-02'", UUID: "'a-b'", '': '1' },
  postgres: {
    BYTEA: "'a'",
    TIMESTAMPTZ: 'now()',
    UUID: 'gen_random_uuid()',
    JSONB: "'[1]'",
    POINT: "'1,2'",
    mood: "'it''s'",
    'mood[]': "'{sad}'",
    amount: '1',
    'INT[]': "'{1}'",
    'BIGINT[]': "'{1}'",
    'TEXT[]': "'{a}'",
    'NUMERIC[]': "'{1.5}'",
    'DATE[]': "'{2030-01-02}'",
    'TIMESTAMP[]': "'{2030-01-02}'",
    'JSONB[]': "'{1}'",
    'BOOL[]': "'{t}'",
    INET: "'10.0.0.1'",
  },
  mysql: {
    BLOB: "'a'",
    DATETIME: "'2030-01-02'",
    TINYINT: '5',
    'INT UNSIGNED': '1',
    YEAR: '2030',
    'BIT(1)': '1',
    LONGTEXT: "'{}'",
    "ENUM('sad', 'it''s', 'a\\\\b')": '3',
    "SET('a', 'b')": "'a,b'",
    'DECIMAL(8, 0)': '1',
    'VARBINARY(4)': "'a'",
  },
};
const KEYS = { sqlite: 'INTEGER PRIMARY KEY', postgres: 'SERIAL PRIMARY KEY', mysql: 'INT AUTO_INCREMENT PRIMARY KEY' };
const AWKWARD = ['2 fast', 'user_roles', 'user-roles', 'date', 'tables', "it's */ \\", 'größe', '%', '__proto__'];

function literalOf(value): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof Date) return 'new Date()';
  if (Buffer.isBuffer(value)) return 'Buffer.alloc(0)';
  if (Array.isArray(value)) return `[${value.map(literalOf).join()}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return `{\n${Object.entries(value)
    .map(([key, item]) => `${JSON.stringify(key)}: ${literalOf(item)}`)
    .join(',\n')}}`;
}

function compile(files: Record<string, string>) {
  const compilerOptions = {
    strict: true,
    noUnusedLocals: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    types: ['node'],
  };
  const folder = temporaryFolder({
    ...files,
    'package.json': '{"type":"module"}',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/tenonjs'));
  symlinkSync(join(ROOT, 'node_modules/@types'), join(folder, 'node_modules/@types'));
  const { status, stdout } = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
    cwd: folder,
    encoding: 'utf8',
  });
  return { status, stdout };
}

describe.each(DATABASES)('on $name', { timeout: 60_000 }, ({ name, available, create }) => {
  it.skipIf(!available)('generates types that compile, and that the rows fit', async () => {
    const kinds = Object.entries({ ...SHARED, ...OWN[name] });
    const id = (text: string) => (name === 'mysql' ? `\`${text}\`` : `"${text}"`);
    const schema = `-- up
      ${name === 'postgres' ? "CREATE TYPE mood AS ENUM ('sad', 'it''s'); CREATE DOMAIN amount AS INT;" : ''}
      CREATE TABLE kinds (${kinds.map(([type], n) => `c${n} ${type} NOT NULL`).join()});
      INSERT INTO kinds VALUES (${kinds.map(([, value]) => value).join()});
      CREATE TABLE posts (id ${KEYS[name]}, title TEXT NOT NULL, note TEXT, likes INTEGER NOT NULL DEFAULT 0,
        twice INTEGER GENERATED ALWAYS AS (likes * 2) STORED);
      CREATE VIEW notes AS SELECT note FROM posts;
      ${AWKWARD.map((text) => `CREATE TABLE ${id(text)} (${id(text)} INTEGER NOT NULL);`).join('\n')}`;
    const { db, rows } = await serveMigrations(await create(), { '1_schema.sql': schema }, { migrate: true });
    const source = await generateTableTypes(db);

    expect(source).toContain(`export interface PostsTable {
  id: Generated<number>;
  title: string;
  note: string | null;
  likes: Generated<number>;
  twice: GeneratedAlways<number | null>;
}`);
    expect(source).toContain('export interface NotesTable {\n  note: string | null;\n}');
    expect(source).not.toMatch(/tenon_migrations|unknown/);
    const use = `import type { Insertable, Selectable } from 'tenonjs/database';
      import type { Tables } from './tables.js';
      export const row: Selectable<Tables['kinds']> = ${literalOf((await rows('SELECT * FROM kinds'))[0])};
      export const post: Insertable<Tables['posts']> = { title: 'a' };
      // @ts-expect-error
      export const untitled: Insertable<Tables['posts']> = {};
      ${AWKWARD.map((text, n) => `export const t${n}: Tables[${literalOf(text)}] = { ${literalOf(text)}: 1 };`).join('\n')}`;
    expect(compile({ 'tables.ts': source, 'use.ts': use }), source + use).toEqual({ status: 0, stdout: '' });
  });
});
