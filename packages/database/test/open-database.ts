import { Database, DatabaseModule, sql, type DatabaseOptions } from 'tenonjs/database';
import { serve } from '../../../test/support/serve.js';

const TYPES = {
  sqlite: { key: 'INTEGER', time: 'TIMESTAMP DEFAULT CURRENT_TIMESTAMP', bytes: 'BLOB' },
  postgres: { key: 'BIGSERIAL', time: 'TIMESTAMP DEFAULT CURRENT_TIMESTAMP', bytes: 'BYTEA' },
  mysql: { key: 'BIGINT AUTO_INCREMENT', time: 'DATETIME(3) DEFAULT CURRENT_TIMESTAMP(3)', bytes: 'BLOB' },
};

/** Boots an app with these options. */
export async function openDatabase(options: DatabaseOptions) {
  const served = await serve({ imports: [DatabaseModule.configure(options)] });
  return { ...served, db: served.app.get(Database) };
}

/** The same, with the tables `authors` and `books`. */
export async function openLibrary(options: DatabaseOptions) {
  const opened = await openDatabase(options);
  const { key, time, bytes } = TYPES[opened.db.dialect];
  for (const table of [
    `authors (id ${key} PRIMARY KEY, name VARCHAR(200) UNIQUE, email VARCHAR(200), CONSTRAINT one_each UNIQUE (email))`,
    `books (id ${key} PRIMARY KEY, author_id BIGINT, title VARCHAR(200), sold BIGINT, listed BOOLEAN, cover ${bytes},
      due DATE, added ${time},
      CONSTRAINT one_title UNIQUE (author_id, title), FOREIGN KEY (author_id) REFERENCES authors (id))`,
  ]) {
    await sql.raw(`CREATE TABLE ${table}`).execute(opened.db);
  }
  return opened;
}

export const addAuthor = (db, name: string) => db.insertInto('authors').values({ name }).execute();

export const authorNames = async (db) =>
  (await db.selectFrom('authors').select('name').orderBy('id').execute()).map(({ name }) => name);

export const failureOf = (work: Promise<unknown>) =>
  work.then(
    () => Promise.reject(new Error('It succeeded')),
    (error) => error,
  );
