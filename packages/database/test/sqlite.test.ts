import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from 'tenonjs/database';
import { expect, test } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { addAuthor, authorNames, openDatabase, openLibrary } from './open-database.js';

const newFile = DATABASES[0].create;

test('transactions that read and then write take turns between two apps on one file', async () => {
  const url = await newFile();
  const pool = { timeout: '20s' };
  const apps = [await openLibrary({ url, pool }), await openDatabase({ url, pool })];
  const addNext = async (trx) => {
    const { length } = await authorNames(trx);
    await nextTurn();
    await addAuthor(trx, `number ${length}`);
  };
  await Promise.all(Array.from({ length: 40 }, (_, n) => apps[n % 2].db.transaction().execute(addNext)));
  expect(await authorNames(apps[0].db)).toEqual(Array.from({ length: 40 }, (_, n) => `number ${n}`));
});

test("another connection's lock is waited for only so long, and does not stop reads", async () => {
  const url = await newFile();
  const { db } = await openLibrary({ url, connections: { other: url }, pool: { timeout: 100 } });
  await db.transaction().execute(async () => {
    await expect(addAuthor(db.on('other'), 'a')).rejects.toThrow('stayed locked for 100 ms');
    const returning = db.on('other').insertInto('authors').values({ name: 'b' }).returningAll();
    await expect(returning.execute()).rejects.toThrow('stayed locked');
    expect(await authorNames(db.on('other'))).toEqual([]);
  });
  // A statement left unfinished by the lock would keep these from being committed.
  await addAuthor(db.on('other'), 'c');
  expect(await authorNames(db)).toEqual(['c']);
  await db
    .on('other')
    .transaction()
    .execute((trx) => addAuthor(trx, 'd'));
  expect(await authorNames(db)).toEqual(['c', 'd']);
});

test('queries in line behind one that waits for a lock are told of the lock', async () => {
  const url = await newFile();
  const { db } = await openLibrary({ url, connections: { other: url }, pool: { timeout: 100 } });
  await db.transaction().execute(async () => {
    const writes = ['a', 'b', 'c'].map((name) => addAuthor(db.on('other'), name).catch((error) => error.message));
    for (const message of await Promise.all(writes)) expect(message).toMatch(/locked.* by another connection/);
  });
});

test('a database that cannot grow is named in the error', async () => {
  const { db } = await openLibrary({ url: await newFile() });
  await sql`PRAGMA max_page_count = 1`.execute(db);
  await expect(addAuthor(db, 'x'.repeat(100_000))).rejects.toMatchObject({
    name: 'DatabaseUnavailableError',
    message: expect.stringMatching(/^The default database \(sqlite:.+\) cannot grow: database or disk is full/),
  });
});

test('nothing is written after SQLite has rolled a transaction back by itself', async () => {
  const { db } = await openLibrary({});
  const work = db.transaction().execute(async (trx) => {
    await addAuthor(trx, 'a');
    await sql`INSERT OR ROLLBACK INTO authors (name) VALUES ('a')`.execute(trx).catch(() => {});
    await addAuthor(trx, 'b');
  });
  await expect(work).rejects.toThrow('rolled this transaction back');
  expect(await authorNames(db)).toEqual([]);
});

test('every statement of a script runs, and a semicolon in text or a comment makes no script', async () => {
  const { db } = await openLibrary({});
  await sql`INSERT INTO authors (name) VALUES ('a'); INSERT INTO authors (name) VALUES ('b')`.execute(db);
  const { rows } = await sql`SELECT name FROM authors /* ; x */ WHERE name <> 'it''s; x' ORDER BY id; -- x`.execute(db);
  expect(rows).toEqual([{ name: 'a' }, { name: 'b' }]);
});

test('a Date equals the text that CURRENT_TIMESTAMP wrote', async () => {
  const { db } = await openLibrary({});
  const { added } = await db.insertInto('books').defaultValues().returning('added').executeTakeFirst();
  expect(await db.selectFrom('books').select('id').where('added', '=', added).execute()).toHaveLength(1);
});
