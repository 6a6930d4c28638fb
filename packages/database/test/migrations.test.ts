import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Injectable } from 'tenonjs';
import { Database, DatabaseModule, sql } from 'tenonjs/database';
import { describe, expect, it } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { temporaryFolder } from '../../../test/support/folder.js';
import { bootProblems, serve } from '../../../test/support/serve.js';
import { createsTable, serveMigrations } from './migration-app.js';

const TRIGGERS = {
  '2_trigger.sqlite.sql': `-- up
    CREATE TRIGGER noted AFTER INSERT ON notes BEGIN
      INSERT INTO log VALUES (CASE WHEN NEW.body = '' THEN 'end;' ELSE NEW.body END);
      UPDATE log SET body = CASE WHEN 1 THEN body END;
    END;
    INSERT INTO notes VALUES ('a;b -- ?');`,
  '2_trigger.postgres.sql': `-- up
    CREATE FUNCTION same(t text) RETURNS text LANGUAGE sql BEGIN ATOMIC SELECT CASE WHEN true THEN t END; END;
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $body$ BEGIN
-- down
      INSERT INTO log VALUES (same(NEW.body)); PERFORM $$;$$, E'\\';'; RETURN NEW;
    END $body$;
    /* a /* nested; */ comment; */
    CREATE TRIGGER noted AFTER INSERT ON notes FOR EACH ROW EXECUTE FUNCTION note();
    INSERT INTO notes VALUES ('a;b -- ?');
    SELECT pg_catalog.set_config('search_path', '', false);`,
  '2_trigger.mysql.sql': `-- up
    DELIMITER $$
    CREATE PROCEDURE note(t TEXT) BEGIN INSERT INTO log VALUES (t); END$$
    DELIMITER ;
    # it's a comment;
    CREATE TRIGGER checked BEFORE INSERT ON notes FOR EACH ROW IF NEW.body = '\\';' THEN SET NEW.body = ''; END IF;
    CREATE TRIGGER noted AFTER INSERT ON notes FOR EACH ROW BEGIN
      IF 1 THEN BEGIN CALL note(CASE WHEN 1 THEN NEW.body END); END; END IF;
    END;
    /*!40101 INSERT INTO notes VALUES ('a;b -- ?') */;`,
};

describe.each(DATABASES)('on $name', ({ name, available, create }) => {
  it.skipIf(!available)('migrates and rolls back in batches, and tells what has changed', async () => {
    const files = { '9_a.sql': createsTable('a'), '10_b.sql': createsTable('b'), 'README.md': '', '._9_a.sql': '\0' };
    const { migrator, folder, rows, states } = await serveMigrations(await create(), files);
    expect(await states()).toEqual(['9_a pending', '10_b pending']);
    expect(await migrator.rollback()).toEqual([]);
    expect(await migrator.migrate()).toEqual(['9_a', '10_b']);
    expect(await migrator.migrate()).toEqual([]);

    writeFileSync(join(folder, '5_late.sql'), createsTable('late'));
    expect(await migrator.migrate()).toEqual(['5_late']);
    expect((await migrator.status())[2]).toEqual({
      name: '5_late',
      state: 'applied',
      batch: 2,
      appliedAt: expect.any(Date),
    });
    expect(await migrator.rollback()).toEqual(['5_late']);
    await expect(rows('SELECT * FROM late')).rejects.toThrow(/late/);

    rmSync(join(folder, '9_a.sql'));
    writeFileSync(join(folder, '10_b.sql'), createsTable('b').replace('INTEGER', 'TEXT'));
    expect(await states()).toEqual(['9_a missing', '10_b changed', '5_late pending']);
    await expect(migrator.rollback()).rejects.toThrow('9_a cannot be rolled back: its file is missing');
    expect(await rows('SELECT * FROM b')).toEqual([]);
    expect(await migrator.rollback({ steps: 1 })).toEqual(['10_b']);

    await rows('UPDATE tenon_migrations SET format = 2');
    for (const call of ['migrate', 'rollback', 'status'])
      await expect(migrator[call]()).rejects.toThrow(/format version 2/);
  });

  it.skipIf(!available)("runs triggers and function bodies from the dialect's own file", async () => {
    const { migrator, rows } = await serveMigrations(await create(), {
      '1_tables.sql': '-- up\nCREATE TABLE notes (body TEXT); -- one; two\n;CREATE TABLE log (body TEXT)\n-- the end',
      '2_trigger.sql': '-- up\nnot for any of them',
      ...TRIGGERS,
    });
    expect(await migrator.migrate()).toEqual(['1_tables', '2_trigger']);
    expect(await rows('SELECT * FROM log')).toEqual([{ body: 'a;b -- ?' }]);
    await expect(migrator.rollback()).rejects.toThrow(/2_trigger\.\w+\.sql has no "-- down" section/);
  });

  it.skipIf(!available)('names the file, line and cause of a failure, and what is left of it', async () => {
    const { migrator, rows, states } = await serveMigrations(await create(), {
      '1_a.sql': createsTable('a'),
      '2_b.sql': '-- up\nCREATE TABLE b (id INTEGER);\n\nINSERT INTO nowhere VALUES (1);',
    });
    const { message } = await migrator.migrate().catch((error) => error);
    expect(message).toMatch(/2_b\.sql:4 failed: .*nowhere/);
    expect(message).toMatch(name === 'mysql' ? /MySQL cannot roll back.*statement at line 2/ : /Nothing of this file/);
    expect(await rows('SELECT * FROM b').then(Boolean, () => false)).toBe(name === 'mysql');
    expect(await states()).toEqual(['1_a applied', '2_b pending']);
  });

  it.skipIf(!available)('runs a file without a transaction, on a named connection', async () => {
    const alone = { sqlite: 'VACUUM', postgres: 'CREATE INDEX CONCURRENTLY i ON a (id)', mysql: 'BEGIN; COMMIT' }[name];
    const { db, migrator, rows } = await serveMigrations(
      'sqlite::memory:',
      { 'other/1_a.sql': createsTable('a'), 'other/2_b.sql': `-- up no-transaction\n${alone};\n-- down` },
      { connections: { other: await create(), bare: 'sqlite::memory:' }, migrate: true },
    );
    expect((await sql`SELECT * FROM a`.execute(db.on('other'))).rows).toEqual([]);
    await expect(rows('SELECT * FROM a')).rejects.toThrow(/no such table/);
    expect(await migrator.rollback({ connection: 'other', steps: 'all' })).toEqual(['2_b', '1_a']);
    await expect(migrator.migrate({ connection: 'bare' })).rejects.toThrow(/bare does not exist/);
    await expect(migrator.migrate({ connection: 'typo' })).rejects.toThrow(/no database connection "typo"/);
  });
});

describe('files', () => {
  const text = "-- up\nCREATE TABLE a (t TEXT);\nINSERT INTO a VALUES ('é\n😀');\n-- down\nDROP TABLE a;\n";
  const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;

  it.each([
    ['a BOM and CRLF', windows],
    ['UTF-16LE', Buffer.from(windows, 'utf16le')],
    ['UTF-16BE', Buffer.from(windows, 'utf16le').swap16()],
    ['UTF-16 and no BOM', Buffer.from(text, 'utf16le')],
  ])('are the same with %s', async (_, content) => {
    const { rows, folder, states } = await serveMigrations('sqlite::memory:', { '1_a.sql': content });
    expect(await rows('SELECT * FROM a')).toEqual([{ t: 'é\n😀' }]);
    writeFileSync(join(folder, '1_a.sql'), text);
    expect(await states()).toEqual(['1_a applied']);
  });

  it.each([
    ['2_b.sql', 'CREATE TABLE b (id INTEGER);', /2_b\.sql must have a line "-- up"/],
    ['2_b.sql', 'SELECT 1;\n-- up\n', /must have a line "-- up"/],
    ['2_b.sql', '-- up\n-- down\n-- down', /at most one "-- down"/],
    ['2_b.sql', '-- up\nSELECT 1;\nCOMMIT;', /2_b\.sql:3 begins or ends a transaction/],
    ['2_b.sql', Buffer.from("-- up\nSELECT 'é';", 'latin1'), /2_b\.sql cannot be read: it is neither UTF-8/],
    ['2_b.postgresql.sql', '-- up', /must be named like/],
    ['2_b.sql', '-- up no-transaction\nBEGIN;', /2_b\.sql:2 begins a transaction that is never committed/],
    ['2_b.sql', '-- up\n/* open\nSELECT 1;', /2_b\.sql cannot be read: a \/\* comment is not closed/],
    ['seed.sql', '-- up', /must be named like/],
  ])('are refused before any runs: %s, %#', async (file, content, message) => {
    const files = { '1_a.sql': createsTable('a'), [file]: content };
    const { migrator, rows } = await serveMigrations('sqlite::memory:', files, { migrate: false });
    await expect(migrator.migrate()).rejects.toThrow(message);
    expect(await rows('SELECT name FROM sqlite_master')).toEqual([]);
  });
});

it('rebuilds a SQLite table without losing the rows that refer to it, and refuses to orphan them', async () => {
  const files = {
    '1_a.sql': `-- up
      CREATE TABLE a (id INTEGER PRIMARY KEY); CREATE TABLE b (a INTEGER REFERENCES a ON DELETE CASCADE);
      INSERT INTO a VALUES (1); INSERT INTO b VALUES (1);`,
    '2_rebuild.sql': `-- up
      CREATE TABLE a2 (id INTEGER PRIMARY KEY, n TEXT); INSERT INTO a2 (id) SELECT id FROM a;
      DROP TABLE a; ALTER TABLE a2 RENAME TO a;`,
    '3_orphan.sql': '-- up\nDELETE FROM a',
  };
  const { migrator, rows } = await serveMigrations('sqlite::memory:', files, { migrate: false });
  await expect(migrator.migrate()).rejects.toThrow(/3_orphan\.sql failed: .*rows of b refer to missing rows of a/);
  expect(await rows('SELECT * FROM b JOIN a ON a.id = b.a')).toEqual([{ a: 1, id: 1, n: null }]);
  await expect(rows('INSERT INTO b VALUES (2)')).rejects.toThrow(/FOREIGN KEY/);
});

describe('at boot', () => {
  const moduleOf = (file: string) => DatabaseModule.configure({ migrations: temporaryFolder({ '1_a.sql': file }) });

  it("migrates a test's database before a provider uses it", async () => {
    @Injectable()
    class Early {
      rows;
      constructor(private readonly db: Database) {}
      async onInit() {
        this.rows = (await sql`SELECT * FROM a`.execute(this.db)).rows;
      }
    }
    const { app } = await serve({ imports: [{ providers: [Early] }, moduleOf(createsTable('a'))] });
    expect(app.get(Early).rows).toEqual([]);
  });

  it('reports a failure', async () => {
    expect(await bootProblems({ imports: [moduleOf('-- up\nnonsense')] })).toMatchObject([
      { code: 'TENON_MIGRATION_FAILED', message: expect.stringMatching(/1_a\.sql:2 failed: .*syntax error/) },
    ]);
  });
});
