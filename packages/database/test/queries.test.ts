import { CamelCasePlugin, insertAndGetId, isUniqueViolation, paginate, sql } from 'tenonjs/database';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { addAuthor, authorNames, failureOf, openLibrary } from './open-database.js';

for (const { name, available, create } of DATABASES) {
  describe.skipIf(!available)(`on ${name}`, () => {
    test('values come back as they went in, whatever the local time zone', async () => {
      vi.stubEnv('TZ', 'Asia/Kolkata');
      onTestFinished(() => void vi.unstubAllEnvs());
      const { db } = await openLibrary({ url: await create() });
      expect(db.dialect).toBe(name);
      const blank = { title: null, sold: null, listed: null, cover: null, due: null, added: null };
      const books = [
        { ...blank, title: `'"\\ ? $1 -- 🙂; x`, sold: 2 ** 53 - 1, listed: true, cover: Buffer.from([0, 255]) },
        {
          ...blank,
          sold: 2n ** 53n + 1n,
          listed: false,
          due: '2031-02-03',
          added: new Date('2031-02-03T04:05:06.789Z'),
        },
        { ...blank, title: '', sold: -1, cover: Buffer.alloc(0), added: new Date('2031-02-03T04:05:06Z') },
      ];
      await db.insertInto('books').values(books).execute();
      const all = db.selectFrom('books').select(Object.keys(blank)).orderBy('id');
      expect(await all.execute()).toStrictEqual(books);
      expect(await all.where('added', '>', books[2].added).where('listed', '=', false).execute()).toEqual([books[1]]);

      const streamed = [];
      for await (const book of all.stream(2)) streamed.push(book);
      expect(streamed).toEqual(books);

      const id = await insertAndGetId(db.insertInto('books').values({ title: 5, sold: 2 }));
      const book = await all.where('id', '=', id).executeTakeFirst();
      expect(book.title).toBe('5');
      expect(Math.abs(book.added - Date.now())).toBeLessThan(600_000);
      const totals = await sql`SELECT '?' AS mark, count(*) AS n, sum(2) AS total FROM books WHERE id > ${0}`.execute(
        db,
      );
      expect(totals.rows).toEqual([{ mark: '?', n: 4, total: 8 }]);
    });

    test('what would be stored as something else is refused', async () => {
      const { db } = await openLibrary({ url: await create() });
      const add = (book) => db.insertInto('books').values(book).execute();
      await expect(add({ title: 'a\0b' })).rejects.toMatchObject({
        status: 422,
        message: expect.stringMatching(/NUL/),
      });
      await expect(add({ sold: NaN })).rejects.toThrow('NaN');
      await expect(add({ added: new Date('soon') })).rejects.toThrow('invalid Date');
      await expect(add({ sold: { id: 1 } })).rejects.toThrow(/JSON.stringify|invalid input syntax/);
      await expect(add({ author_id: 7, title: 't' })).rejects.toThrow(/foreign key/i);
      await expect(sql`INSERT INTO books (sold) VALUES (${1}); DELETE FROM authors`.execute(db)).rejects.toThrow(
        /single statement|multiple commands|syntax/,
      );
      expect(await db.selectFrom('books').selectAll().execute()).toEqual([]);
    });

    test('a unique violation is known by its columns', async () => {
      const { db } = await openLibrary({ url: await create() });
      const insert = (table: string, row) => insertAndGetId(db.insertInto(table).values(row));
      const email = "x' for key 'name";
      expect(await insert('authors', { name: 'a', email })).toBe(1);
      await insert('books', { author_id: 1, title: 't' });
      const other = await insert('authors', { name: 'b' });
      const broken = async (work) => {
        const error = await failureOf(work);
        const columns = ['id', 'name', 'email', 'author_id', 'title'];
        return isUniqueViolation(error) && columns.filter((column) => isUniqueViolation(error, column));
      };
      expect(await broken(insert('authors', { name: 'a' }))).toEqual(['name']);
      expect(await broken(insert('authors', { email }))).toEqual(['email']);
      expect(await broken(insert('authors', { id: 1 }))).toEqual(['id']);
      expect(await broken(insert('books', { author_id: 1, title: 't' }))).toEqual(['author_id', 'title']);
      expect(await broken(db.updateTable('authors').set({ email }).where('id', '=', other).execute())).toEqual([
        'email',
      ]);
      expect(await broken(db.transaction().execute((trx) => addAuthor(trx, 'a')))).toEqual(['name']);
      expect(await broken(insert('books', { author_id: 99, title: 't' }))).toBe(false);
      expect(isUniqueViolation(undefined)).toBe(false);

      const again = db.insertInto('authors').values({ name: 'a' });
      const ignored = name === 'mysql' ? again.ignore() : again.onConflict((conflict) => conflict.doNothing());
      await expect(insertAndGetId(ignored)).rejects.toThrow('generated no id');
    });

    test('paginate gives a page and counts the rows of any query', async () => {
      const { db } = await openLibrary({ url: await create() });
      for (const author of ['a', 'b']) await addAuthor(db, author);
      const rows = Array.from({ length: 25 }, (_, n) => ({ author_id: (n % 2) + 1, sold: n }));
      await db.insertInto('books').values(rows).execute();
      const books = db.selectFrom('books').select('sold').where('sold', '>', 1).orderBy('sold').limit(1);
      expect((await paginate(books, { page: 3, perPage: 10 })).toJSON()).toEqual({
        data: [{ sold: 22 }, { sold: 23 }, { sold: 24 }],
        meta: { total: 23, page: 3, perPage: 10, lastPage: 3 },
      });
      expect((await paginate(books)).items).toHaveLength(20);
      expect(await paginate(books, { page: 9 })).toMatchObject({ items: [], meta: { total: 23 } });
      expect((await paginate(books.where('sold', '<', 0))).meta).toMatchObject({ total: 0, lastPage: 1 });

      const total = async (query) => (await paginate(query)).meta.total;
      const joined = db.selectFrom('books').innerJoin('authors', 'authors.id', 'author_id');
      expect(await total(joined.selectAll())).toBe(25);
      expect(await total(joined.select('name').distinct())).toBe(2);
      expect(await total(joined.select('name').groupBy('name'))).toBe(2);
      expect(
        await total(
          db
            .with('few', () => books.clearLimit().limit(3))
            .selectFrom('few')
            .selectAll(),
        ),
      ).toBe(3);
      expect(await total(db.withPlugin(new CamelCasePlugin()).selectFrom('books').select('authorId'))).toBe(25);
      expect(await db.transaction().execute((trx) => total(trx.selectFrom('books').selectAll()))).toBe(25);

      for (const request of [{ page: 0 }, { page: 1.5 }, { page: 1e18 }, { perPage: 101 }, { perPage: NaN }]) {
        await expect(paginate(books, request)).rejects.toMatchObject({ status: 422 });
      }
      expect((await paginate(books, { perPage: 500, maxPerPage: 500 })).items).toHaveLength(23);
    });

    test('a transaction commits or rolls back as a whole', async () => {
      const { db } = await openLibrary({ url: await create() });
      await db.transaction().execute((trx) => addAuthor(trx, 'kept'));
      const failing = db.transaction().execute(async (trx) => {
        await addAuthor(trx, 'lost');
        throw new Error('No');
      });
      await expect(failing).rejects.toThrow('No');
      const reading = db.transaction().setAccessMode('read only');
      await expect(reading.execute((trx) => addAuthor(trx, 'refused'))).rejects.toThrow(/read.?only/i);

      const saved = await (await db.startTransaction().execute()).savepoint('start').execute();
      await addAuthor(saved, 'undone');
      await saved.rollbackToSavepoint('start').execute();
      await addAuthor(saved, 'redone');
      await saved.commit().execute();
      expect(await authorNames(db)).toEqual(['kept', 'redone']);
    });

    test('a stream that is left early gives its connection back, with no lock', async () => {
      const url = await create();
      const { db } = await openLibrary({ url, connections: { other: url }, pool: { max: 1 } });
      for (const author of ['a', 'b', 'c']) await addAuthor(db, author);
      for await (const author of db.selectFrom('authors').selectAll().stream(1)) if (author.name === 'a') break;
      await addAuthor(db.on('other'), 'd');
      await addAuthor(db, 'e');
      expect(await authorNames(db.on('other'))).toEqual(['a', 'b', 'c', 'd', 'e']);
    });

    test('db in place of trx ends in an error that says so, and the connection is not lost', async () => {
      const { db } = await openLibrary({ url: await create(), pool: { max: 1, timeout: '1s' } });
      await expect(db.transaction().execute(() => addAuthor(db, 'late'))).rejects.toThrow(
        /no free connection within 1000 ms.*on `trx`, not on `db`/,
      );
      expect(await authorNames(db)).toEqual([]);
    });

    test('queries can be observed, and slow ones are logged without their values', async () => {
      const { db, logs } = await openLibrary({ url: await create(), slowQuery: 0 });
      const seen = [];
      const stop = db.observe((query) => seen.push(query));
      await db.transaction().execute((trx) => addAuthor(trx, 'secret'));
      const error = await failureOf(addAuthor(db, 'secret'));
      stop();
      await authorNames(db);
      const insert = { sql: expect.stringMatching(/^insert into .authors/), parameters: ['secret'] };
      expect(seen).toMatchObject([
        { ...insert, error: undefined },
        { ...insert, error },
      ]);
      expect(logs).toContainEqual(
        expect.objectContaining({ msg: 'Slow query', connection: 'default', sql: insert.sql }),
      );
      expect(JSON.stringify([logs, error.sql])).not.toContain('secret');
    });
  });
}
