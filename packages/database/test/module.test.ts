import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Controller, createApp, Get, Query } from 'tenonjs';
import { Database, DatabaseModule, paginate, sql } from 'tenonjs/database';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { defineApp, serve } from '../../../test/support/serve.js';
import { addAuthor, authorNames, failureOf, openDatabase, openLibrary } from './open-database.js';

test('a controller injects the database, which is in memory under createTestApp', async () => {
  @Controller('/notes')
  class Notes {
    constructor(private db: Database<{ notes: { text: string } }>) {}

    async onInit() {
      await sql`CREATE TABLE notes AS SELECT 'hi' AS text`.execute(this.db);
    }

    @Get()
    list(@Query('page') page?: number) {
      return paginate(this.db.selectFrom('notes').selectAll(), { page });
    }
  }
  const root = temporaryFolder();
  const { http } = await serve({ imports: [DatabaseModule], controllers: [Notes] }, { root });
  await http.get('/notes').expect({ data: [{ text: 'hi' }], meta: { total: 1, page: 1, perPage: 20, lastPage: 1 } });
  await http.get('/notes?page=0').expect(422, /page must be a whole number/);
  expect(existsSync(path.join(root, 'storage'))).toBe(false);
});

test.each([
  [undefined, 'storage/app.db'],
  ['sqlite:data/shop.db', 'data/shop.db'],
])('with DATABASE_URL %s an app opens %s, and closes it', async (DATABASE_URL, file) => {
  const root = temporaryFolder();
  const app = await createApp(defineApp({ imports: [DatabaseModule] }), { root, env: { DATABASE_URL } });
  const db = app.get(Database);
  await sql`CREATE TABLE notes (text TEXT)`.execute(db);
  await app.close();
  // Not only in the write-ahead log: a copy of the one file is a backup.
  expect(readFileSync(path.join(root, file), 'latin1')).toContain('CREATE TABLE notes');
  await expect(sql`SELECT 1`.execute(db)).rejects.toThrow('destroyed');
});

test('named connections are databases of their own', async () => {
  const { db } = await openLibrary({ connections: { reports: 'sqlite::memory:' } });
  await expect(authorNames(db.on('reports'))).rejects.toThrow('no such table');
  expect(db.on('reports').on('default')).toBe(db);
  expect(() => db.on('report')).toThrow('There is no database connection "report". Known: default, reports');
});

test('an observer that throws is logged and fails no query, and a quick query is not logged', async () => {
  const { db, logs } = await openLibrary({ slowQuery: '1h' });
  db.observe(() => {
    throw new Error('No');
  });
  await addAuthor(db, 'a');
  expect(logs.map(({ msg }) => msg).filter((msg) => /query/i.test(msg))).toEqual(['A query observer failed']);
});

test.each([
  [{ url: 'mongodb://app:hunter2@127.0.0.1' }, 'must start with sqlite:, postgres:// or mysql://'],
  [{ connections: { old: 'mysql://app:hunter2#@127.0.0.1/x' } }, 'old database connection is malformed'],
  [{ url: 'postgres://127.0.0.1:5432/hunter2@127.0.0.1/x' }, 'default database connection is malformed'],
  [{ url: 'sqlite:' }, 'A SQLite URL is sqlite:PATH'],
  [{ pool: { max: 0 } }, 'pool.max must be'],
  [{ pool: { timeout: 0 } }, 'pool.timeout'],
  [{ slowQuery: 'slow' }, 'slowQuery must be'],
])('%j fails the boot', async (options, problem) => {
  const { message } = await failureOf(openDatabase(options));
  expect(message).toContain(problem);
  expect(message).not.toContain('hunter2');
});
