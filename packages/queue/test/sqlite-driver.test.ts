import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openSqlite } from '#sqlite';
import {
  countsOf,
  DONE,
  failure,
  HOUR,
  job,
  jobs,
  KEEP,
  listed,
  reaches,
  until,
  work,
} from '../../../test/support/queue-driver.js';
import { JOB_STATES, type Outcome } from '../src/drivers/driver.js';
import { PORTION } from '../src/drivers/sqlite/queues.js';
import { sweep } from '../src/drivers/sqlite/retention.js';
import { migrate } from '../src/drivers/sqlite/schema.js';
import { SqliteDriver } from '../src/drivers/sqlite/sqlite-driver.js';
import { Store } from '../src/drivers/sqlite/store.js';

async function open() {
  const database = await openSqlite({ url: 'sqlite::memory:', root: '/', neededBy: 'a test' });
  migrate(database, 'queue.db');
  const store = new Store(database, 'queue.db');
  const driver = new SqliteDriver(store, console as never);
  onTestFinished(() => driver.close());
  const sql = vi.spyOn(store, 'sql');
  const statements = () => sql.mock.calls.map(([text]) => text);
  return {
    database,
    store,
    driver,
    statements,
    commits: () => statements().filter((text) => text === 'COMMIT').length,
  };
}

test('the dispatches of one tick share a commit, and so do claims and completions', async () => {
  const { driver, commits } = await open();
  await Promise.all(jobs(500).map((one) => driver.add([one])));
  expect(commits()).toBe(1);
  work(driver, { concurrency: 100 }, () => DONE);
  await reaches(driver, 'q/j499', 'completed');
  expect(commits()).toBeLessThan(10);
});

test('an idle worker writes nothing, and a local dispatch wakes it without a timer', async () => {
  const { driver, commits } = await open();
  const worker = work(driver);
  await sleep(100);
  const before = commits();
  await sleep(200);
  expect(commits()).toBe(before);
  await worker.stop();

  vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const timeless = work(driver);
  await sleep(20);
  await driver.add([job('a')]);
  for (let turn = 0; turn < 5; turn++) await nextTurn();
  expect(timeless.ids()).toEqual(['q/a']);
});

test('with no room, the write that needs it fails whole, and the others go on', async () => {
  const { driver, database } = await open();
  await driver.add([job('a')]);
  database.exec('PRAGMA max_page_count = 40');
  const batch = [job('small'), job('large', { payload: 'x'.repeat(1e6) })];
  const [refused, cancelled] = [driver.add(batch), driver.cancel('q/a')];
  await expect(refused).rejects.toThrow("The queue's file queue.db cannot grow: the disk is full");
  expect(await cancelled).toBe(true);
  expect(await countsOf(driver)).toMatchObject({ waiting: 0, cancelled: 1 });
  database.exec('PRAGMA max_page_count = 4000');
  expect(await driver.add(batch)).toEqual(['q/small', 'q/large']);
});

test('jobs fall due with no worker, and are cleared, beyond one portion', async () => {
  const { driver } = await open();
  const count = PORTION * 2 + 1;
  await driver.add(jobs(count, { runAt: Date.now() + 100 }));
  await sleep(110);
  expect(await countsOf(driver)).toMatchObject({ waiting: count, scheduled: 0 });
  await driver.clear('q', ['waiting']);
  expect(await driver.counts()).toEqual([]);
});

test('a queue that nobody works any more is still pruned, and then forgotten', async () => {
  const { driver, store, database } = await open();
  await driver.add([job('a'), job('b')]);
  const keep = { completed: KEEP, dead: { age: Infinity, count: Infinity } };
  const worker = work(driver, { keep }, ({ id }) => (id === 'q/a' ? DONE : { kind: 'dead', failure: failure() }));
  await reaches(driver, 'q/b', 'dead');
  await worker.stop();
  database.exec(`UPDATE jobs SET finished_at = finished_at - ${HOUR}`);
  await sweep(store);
  expect(await countsOf(driver)).toMatchObject({ completed: 0, dead: 1 });
  await driver.remove('q/b');
  await sweep(store);
  expect(database.prepare('SELECT * FROM queues').all()).toEqual([]);
});

test('a replacement waits out the retries of the job before it, and a taken key keeps that one from coming back', async () => {
  const { driver } = await open();
  const worker = work(driver, { concurrency: 2 });
  await driver.add([job('a', { key: 'k' })]);
  const first = await worker.attempt(1);
  await driver.add([job('b', { key: 'k', onConflict: 'replace' })]);
  first.end({ kind: 'retry', failure: failure(), runAt: Date.now() + HOUR });
  await reaches(driver, 'q/a', 'scheduled');
  expect(await driver.retry('q/b')).toBe(false);
  expect(await listed(driver, 'scheduled')).toEqual(['q/a', 'q/b']);
  await driver.cancel('q/a');
  expect((await worker.attempt(2)).job.id).toBe('q/b');
  expect(await driver.retry('q/a')).toBe(false);
});

test('whatever happens, the counts match the rows, no job is stranded, and no statement scans or sorts a backlog', async () => {
  const { driver, database, statements } = await open();
  const outcomes: Outcome[] = [
    DONE,
    { kind: 'dead', failure: failure() },
    { kind: 'retry', failure: failure(), runAt: Date.now() + HOUR },
    { kind: 'released', runAt: 0 },
  ];
  const few = { ...KEEP, count: 3 };
  const { started } = work(driver, { concurrency: 3, lease: 100, keep: { completed: few, dead: few } });
  let added = 0;
  const recent = (n: number) => `q/${added - (n % 8)}`;
  const add = (more: object) => driver.add([job(++added, more)]);
  const actions = [
    (n: number) => add({ runAt: n % 3 ? 0 : Date.now() + HOUR }),
    (n: number) => add({ key: `k${n % 2}` }),
    (n: number) => add({ key: `k${n % 2}`, onConflict: 'replace', runAt: n % 3 ? 0 : Date.now() + HOUR }),
    (n: number) => started.at(-1 - (n % 3))?.end(outcomes[n % 4]),
    (n: number) => driver.cancel(recent(n)),
    (n: number) => driver.retry(recent(n)),
    (n: number) => driver.remove(recent(n)),
    (n: number) => driver.clear('q', [(['waiting', 'scheduled', 'completed', 'dead', 'cancelled'] as const)[n % 5]!]),
    (n: number) => driver.list('q', ([...JOB_STATES, 'retrying'] as const)[n % 7]!, 0, 10),
  ];
  const stranded = database.prepare(
    'SELECT key FROM jobs WHERE key IS NOT NULL AND finished_at IS NULL GROUP BY key HAVING sum(due_at < 9e15) != 1',
  );
  const steps = fc.sample(fc.tuple(fc.constantFrom(...actions), fc.nat(419)), {
    seed: 5,
    numRuns: 600,
    unbiased: true,
  });
  for (const [action, n] of steps) {
    await action(n);
    for (const state of JOB_STATES) {
      const select = `SELECT count(*) - (SELECT total(${state}) FROM queues) AS off FROM jobs WHERE state = '${state}'`;
      expect(database.prepare(select).get()).toEqual({ off: 0 });
    }
    expect(stranded.all()).toEqual([]);
  }
  await driver.add([job('last')]);
  await until(() => expect(statements().join()).toContain('SET lease_until'));
  await driver.counts();

  for (const text of new Set(statements())) {
    const plan = database.prepare(`EXPLAIN QUERY PLAN ${text}`).all() as { detail: string }[];
    const details = plan.map(({ detail }) => detail).join('\n');
    // The running jobs are no more than the concurrency.
    expect(details, text).not.toMatch(details.includes('jobs_running') ? /SCAN jobs/ : /SCAN jobs|TEMP B-TREE/);
  }
});
