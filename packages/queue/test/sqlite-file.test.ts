import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openSqlite } from '#sqlite';
import { temporaryFolder } from '../../../test/support/folder.js';
import {
  countsOf,
  DONE,
  job,
  jobs,
  openQueueDriver,
  reaches,
  until,
  work,
  workElsewhere,
} from '../../../test/support/queue-driver.js';

const newPlace = () => ({ url: `sqlite:${join(temporaryFolder(), 'queue.db')}`, namespace: 'test' });

async function openRaw({ url }: { url: string }) {
  const database = await openSqlite({ url, root: '/', neededBy: 'a test' });
  onTestFinished(() => database.close());
  return database;
}

test('processes that open a new file at once share its jobs', async () => {
  const place = newPlace();
  const workers = [1, 2, 3].map(() => workElsewhere(place, 'complete'));
  await Promise.all(workers.map((worker) => worker.printed(/ready/)));
  const driver = await openQueueDriver(place);
  const ids = await driver.add(jobs(1000));
  await until(async () => expect(await countsOf(driver)).toMatchObject({ completed: 1000 }));
  const lines = () =>
    workers.flatMap((worker) => worker.output().trim().split('\n')).filter((line) => line !== 'ready');
  await until(() => expect(lines().sort()).toEqual(ids.map((id) => `started ${id}`).sort()));
});

test('opening waits for whoever is making the tables', async () => {
  const place = newPlace();
  const maker = await openRaw(place);
  maker.exec('BEGIN IMMEDIATE');
  setTimeout(() => maker.exec('COMMIT'), 200);
  const [first, second] = await Promise.all([openQueueDriver(place), openQueueDriver(place)]);
  await first.add([job('a')]);
  expect(await second.get('q/a')).toBeDefined();
});

test('closing stores what was dispatched', async () => {
  const place = newPlace();
  const driver = await openQueueDriver(place);
  await Promise.all([driver.add([job('a')]), driver.close()]);
  expect(await (await openQueueDriver(place)).get('q/a')).toMatchObject({ state: 'waiting' });
});

test('a newer schema is refused', async () => {
  const place = newPlace();
  await (await openQueueDriver(place)).close();
  (await openRaw(place)).exec('PRAGMA user_version = 99');
  await expect(openQueueDriver(place)).rejects.toThrow(/queue\.db has format version 99, .* knows up to 1\b/);
});

test('another database is refused, and gets no tables', async () => {
  const place = newPlace();
  const database = await openRaw(place);
  database.exec('CREATE TABLE books (title)');
  await expect(openQueueDriver(place)).rejects.toThrow('Give the queue a file of its own');
  expect(database.prepare('SELECT name FROM sqlite_schema').all()).toEqual([{ name: 'books' }]);
});

test('a lock that lasts fails a dispatch, lets reads through, and loses no outcome', async () => {
  const place = newPlace();
  const logged: unknown[] = [];
  const driver = await openQueueDriver(place, logged);
  await driver.add([job('running')]);
  const attempt = await work(driver, {}, ({ id }) => (id === 'q/running' ? undefined : DONE)).attempt(1);
  const holder = await openRaw(place);
  holder.exec('BEGIN IMMEDIATE');
  attempt.end();
  const refused = driver.add([job('refused')]);
  expect(await driver.get('q/running')).toMatchObject({ state: 'running' });
  await expect(refused).rejects.toThrow(/queue\.db has been locked by another connection for 4 s/);
  await until(() => expect(logged).toHaveLength(1));

  setTimeout(() => holder.exec('COMMIT'), 50);
  await driver.add([job('patient')]);
  await reaches(driver, 'q/patient', 'completed');
  expect(await driver.get('q/running')).toMatchObject({ state: 'completed', attempts: 1 });
  expect(await driver.get('q/refused')).toBeUndefined();
});
