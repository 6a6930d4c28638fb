import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import path from 'node:path';
import { Channels, Events } from 'tenonjs';
import { Hasher, Tokens } from 'tenonjs/auth';
import { Cache } from 'tenonjs/cache';
import { Database, Migrator, sql } from 'tenonjs/database';
import { Queue, QueueAdmin } from 'tenonjs/queue';
import { Resque } from 'tenonjs/resque';
import { openSse } from 'tenonjs/testing';
import { expect, test, vi } from 'vitest';
import { encodeValue } from '#core';
import manifest from '../../package.json' with { type: 'json' };
import { temporaryFolder } from '../support/folder.js';
import { QUEUE_BACKENDS } from '../support/queue-backends.js';
import { connectRedis, startRedis } from '../support/redis.js';
import {
  CENTURY,
  Echo,
  Fail,
  FAR_OFF,
  MIGRATIONS,
  OrderPlaced,
  PASSWORD,
  Resume,
  serveDatabase,
  serveJobs,
  servePages,
  serveResque,
  VALUE,
} from './app.js';
import { dumpPostgres, dumpRedis, runSqlite } from './dumps.js';

// `npm run stored:write` runs this, and `npm test` does not. It fails if this version has its fixtures already.
const folder = path.join(import.meta.dirname, 'releases', manifest.version);
mkdirSync(folder);

// Long ago, so that leases and retention meet old data from the first run of the tests.
vi.useFakeTimers({ toFake: ['Date'], now: new Date('2020-01-01'), shouldAdvanceTime: true });

const until = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000 });
const save = (name: string, content: string | Buffer) =>
  writeFileSync(path.join(folder, name), content, { flag: 'wx' });
const saved = (name: string) => readFileSync(path.join(folder, name), 'utf8');
const saveJson = (name: string, value: unknown) => save(`${name}.json`, `${JSON.stringify(value, null, 2)}\n`);
const saveLines = (name: string, lines: unknown[]) => {
  const text = lines.map((line) => `${JSON.stringify(line)}\n`).join('');
  save(`${name}.jsonl`, text.replaceAll(`${hostname()}-tenon`, 'host-tenon'));
};

/** A copy as of now, in small pages. */
async function saveSqlite(file: string, tidy: string) {
  const copy = path.join(temporaryFolder(), 'copy.db');
  await runSqlite(file, `VACUUM INTO '${copy}'`);
  await runSqlite(copy, `${tidy}; PRAGMA journal_mode = DELETE; PRAGMA page_size = 512; VACUUM`);
  save(path.basename(file), readFileSync(copy));
}

/** Leaves a job in each state, one of them running. */
async function fillQueue(name: string, store) {
  const { app } = await serveJobs(store);
  const queue = app.get(Queue);
  await app.get(QueueAdmin).pause('paused');
  const paused = { queue: 'paused' };
  const ids = {
    completed: await queue.dispatch(Echo, VALUE),
    dead: await queue.dispatch(Fail, { forGood: true }),
    retrying: await queue.dispatch(Fail, { forGood: false }),
    running: await queue.dispatch(Resume, null),
    scheduled: await queue.dispatch(Echo, 'later', { at: FAR_OFF }),
    cancelled: await queue.dispatch(Echo, 'never', paused),
    waiting: await queue.dispatch(Echo, VALUE, { ...paused, key: 'a:1', priority: 5, attempts: 7 }),
    chain: await queue.chain([queue.job(Echo, 'first', paused), queue.job(Echo, VALUE)]),
  };
  await queue.cancel(ids.cancelled);
  await app.get(Events).emit(new OrderPlaced(VALUE.date));
  await until(async () => {
    const statuses = await Promise.all(
      [ids.completed, ids.dead, ids.retrying, ids.running].map((id) => queue.status(id)),
    );
    expect(statuses).toMatchObject([
      { state: 'completed' },
      { state: 'dead' },
      { state: 'scheduled' },
      { progress: 40 },
    ]);
  });
  saveJson(`queue-${name}-ids`, ids);
  return ids;
}

test('the queue in SQLite', async () => {
  const file = path.join(temporaryFolder(), 'queue.db');
  const { running } = await fillQueue('sqlite', { url: `sqlite:${file}` });
  // The board holds the host's name, and nothing that lasts.
  await saveSqlite(file, 'DELETE FROM board');
  expect(saved('queue.db')).toContain(running);
});

test('the queue in Redis', async () => {
  const { url } = await startRedis();
  const { running } = await fillQueue('redis', { url });
  saveLines('queue-redis', await dumpRedis(connectRedis(url)));
  expect(saved('queue-redis.jsonl')).toContain(running);
});

test('the queue in PostgreSQL', async () => {
  const store = await QUEUE_BACKENDS.find(({ name }) => name === 'postgres').create();
  const { running } = await fillQueue('postgres', store);
  const rows = await dumpPostgres(`tenon_${store.namespace}`);
  // A lock runs by the server's clock, which cannot be set back.
  for (const [, row] of rows) if (row.locked_until_ms) row.locked_until_ms = Date.now();
  saveLines('queue-postgres', rows);
  expect(saved('queue-postgres.jsonl')).toContain(running);
});

test('the database', async () => {
  const root = temporaryFolder(MIGRATIONS);
  const { app } = await serveDatabase(root);
  await app.get(Migrator).migrate();
  const token = await app.get(Tokens).create('user', 7, { name: 'laptop', abilities: ['read'], expiresIn: CENTURY });
  const job = await app
    .get(Database)
    .transaction()
    .execute(async (transaction) => {
      const id = await app.get(Queue).dispatch(Echo, VALUE, { transaction });
      // The row leaves the outbox as soon as it is committed.
      await sql`CREATE TABLE unsent AS SELECT * FROM tenon_outbox`.execute(transaction);
      return id;
    });
  await app.get(Queue).result(job);
  await app.close();
  await saveSqlite(path.join(root, 'app.db'), 'INSERT INTO tenon_outbox SELECT * FROM unsent; DROP TABLE unsent');
  saveJson('app-ids', { token: token.plainText, job });
  expect(saved('app.db')).toContain(job);
});

test('what clients and users keep', async () => {
  const { app, http } = await servePages();
  const { headers } = await http.get('/login');
  const cookie = headers['set-cookie'][0].split(';')[0];
  expect(cookie).toMatch(/^user=v\d/);
  const hash = await app.get(Hasher).hash(PASSWORD);
  saveJson('values', { payload: encodeValue(VALUE), cookie, hash });
});

test('the cache, rate limits and channels in Redis', async () => {
  const { url } = await startRedis();
  const { app, http } = await servePages(url);
  await app.get(Cache).set('value', VALUE, CENTURY);
  await app.get(Cache).set('buffer', Buffer.from('raw'), CENTURY);
  await http.get('/cached').set('host', 'shop.example').expect(200);
  await http.get('/limited').expect(204);
  const news = await openSse(app, '/news');
  await app.get(Channels).publish('news', { data: 'seen' });
  await app.get(Channels).publish('news', { event: 'missed', data: { n: 1 } });
  const { id } = await news.next();
  await app.close();
  saveLines('pages-redis', await dumpRedis(connectRedis(url)));
  saveJson('pages-ids', { lastEventId: id });
});

test('Resque', async () => {
  const { url } = await startRedis();
  const { app, started } = await serveResque(url, true);
  for (const name of ['held', 'waiting']) await app.get(Resque).enqueue('mail', 'Mail', name, { n: 1 });
  await until(() => expect(started).toHaveLength(1));
  const commands = await dumpRedis(connectRedis(url));
  // A lease runs by Redis's clock, which cannot be set back.
  for (const command of commands) if (command[1].endsWith(':leases')) command[2] = String(Date.now());
  saveLines('resque-redis', commands);
});
