import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { defineTask, gate, onEachBackend, serveQueue, until } from './queue-app.js';

onEachBackend((backend) => {
  test('concurrency holds over all workers together', async () => {
    let running = 0;
    let most = 0;
    const { open, passed } = gate();
    const { Task, providers } = defineTask(async () => {
      most = Math.max(most, ++running);
      await passed.then(() => sleep(20));
      running--;
    });
    const options = { ...(await backend.create()), queues: { default: { concurrency: 3 } } };
    const apps = [await serveQueue(options, { providers }), await serveQueue(options, { providers })];
    const ids = await Promise.all(apps.map(({ queue }) => queue.batch(Array(10).fill(queue.job(Task)))));
    await until(() => expect(running).toBe(3));
    open();
    await Promise.all(ids.flat().map((id) => apps[0].queue.result(id)));
    expect(most).toBe(3);
  });

  test('a throttle holds over all workers together', async () => {
    const { Task, providers } = defineTask(() => Date.now());
    const options = { ...(await backend.create()), queues: { default: { throttle: { limit: 2, per: '300ms' } } } };
    const apps = [await serveQueue(options, { providers }), await serveQueue(options, { providers })];
    const before = Date.now();
    const ids = await Promise.all(apps.map(({ queue }) => queue.batch(Array(4).fill(queue.job(Task)))));
    const starts = await Promise.all(ids.flat().map((id) => apps[0].queue.result<number>(id)));
    expect(Math.max(...starts) - before).toBeGreaterThanOrEqual(850);
  });

  test('each dynamic queue has the limits to itself, and is found by a worker elsewhere', async () => {
    const { open, passed } = gate();
    const { Task, runs, providers } = defineTask(() => passed);
    const options = { ...(await backend.create()), queues: { 'tenant:*': { concurrency: 1 } } };
    const { queue } = await serveQueue({ ...options, work: false });
    await serveQueue(options, { providers });
    await queue.batch(['a', 'a', 'b'].map((name) => queue.job(Task, name, { queue: `tenant:${name}` })));
    await until(() => expect(new Set(runs)).toEqual(new Set(['a', 'b'])));
    expect(runs).toHaveLength(2);
    open();
    await until(() => expect(runs).toHaveLength(3));
  });

  test('a paused queue takes jobs and starts none, while the others go on', async () => {
    const { Task, runs, providers } = defineTask();
    const options = { ...(await backend.create()), queues: { mail: {} } };
    const { admin } = await serveQueue({ ...options, work: false });
    const { queue } = await serveQueue(options, { providers });
    await admin.pause('mail');
    const held = await queue.dispatch(Task, 'mail', { queue: 'mail' });
    await queue.result(await queue.dispatch(Task, 'other'));
    expect(await admin.stats()).toMatchObject([
      { name: 'default', paused: false, completed: 1 },
      { name: 'mail', paused: true, waiting: 1 },
    ]);
    await admin.resume('mail');
    await queue.result(held);
    expect(runs).toEqual(['other', 'mail']);
  });

  test('drain deletes what has not started, and wipe what has finished too', async () => {
    const { open, passed } = gate();
    const { Task, providers } = defineTask((holds) => holds && passed);
    const options = { ...(await backend.create()), queues: { default: { concurrency: 1 } } };
    const { queue, admin, reaches } = await serveQueue(options, { providers });
    await queue.result(await queue.dispatch(Task, false));
    const running = await queue.dispatch(Task, true);
    await reaches(running, 'running');
    await queue.batch([queue.job(Task), queue.job(Task, false, { delay: '1h' })]);
    expect(await admin.stats()).toMatchObject([{ waiting: 1, scheduled: 1, running: 1, completed: 1 }]);
    await admin.drain('default');
    expect(await admin.stats()).toMatchObject([{ waiting: 0, scheduled: 0, running: 1, completed: 1 }]);
    await admin.wipe('default');
    expect(await admin.stats()).toMatchObject([{ running: 1, completed: 0 }]);
    open('done');
    expect(await queue.result(running)).toBe('done');
  });

  test('finished jobs are pruned by count and by age', async () => {
    const { Task, runs, providers } = defineTask((n) => n || Promise.reject(new Error('zero')), { attempts: 1 });
    const keep = { completed: { count: 2 }, dead: { age: 100 } };
    const options = { ...(await backend.create()), queues: { default: { concurrency: 1, keep } } };
    const { queue, admin } = await serveQueue(options, { providers });
    const [dead] = await queue.batch([0, 1, 2, 3, 4].map((n) => queue.job(Task, n)));
    await until(() => expect(runs).toHaveLength(5));
    await until(async () => {
      expect(await admin.list('default', 'completed')).toMatchObject([{ payload: 4 }, { payload: 3 }]);
      // Old jobs go as new ones finish.
      await queue.dispatch(Task, 0);
      expect(await queue.status(dead)).toBeUndefined();
    });
  });
});

test('the longest pattern gives a queue its limits', async () => {
  const { open, passed } = gate();
  const { Task, providers } = defineTask(() => passed);
  const queues = { 'tenant:*': { concurrency: 1 }, 'tenant:big:*': { concurrency: 3 } };
  const { queue, admin } = await serveQueue({ queues }, { providers });
  await queue.batch(Array(4).fill(queue.job(Task, 0, { queue: 'tenant:big:1' })));
  await until(async () => expect(await admin.list('tenant:big:1', 'running')).toHaveLength(3));
  open();
});

test('a list is paged, and refuses what it does not know', async () => {
  const { Task } = defineTask();
  const { queue, admin } = await serveQueue({ work: false });
  await queue.batch([0, 1, 2, 3].map((n) => queue.job(Task, n)));
  const page = await admin.list('default', 'waiting', { offset: 1, limit: 2 });
  expect(page.map(({ payload }) => payload)).toEqual([1, 2]);
  await expect(admin.list('default', 'failed')).rejects.toThrow('There is no state "failed"');
  await expect(admin.list('default', 'dead', { connection: 'far' })).rejects.toThrow('no queue connection "far"');
});
