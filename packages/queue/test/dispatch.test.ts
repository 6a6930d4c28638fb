import { IsInt } from 'class-validator';
import { Payload, ValidationError } from 'tenonjs';
import { Job } from 'tenonjs/queue';
import { describe, expect, test } from 'vitest';
import { defineTask, gate, onEachBackend, serveQueue, until } from './queue-app.js';

onEachBackend((backend) => {
  test('a job runs with its payload, and its result keeps its types', async () => {
    const { Task, providers } = defineTask((payload) => payload);
    const { queue } = await serveQueue({ ...(await backend.create()), worker: { id: 'w1' } }, { providers });
    const payload = { at: new Date(5), total: 2n ** 70n, tags: new Set(['\0']), raw: Buffer.from('é') };
    const id = await queue.dispatch(Task, payload, { priority: 3 });
    expect(await queue.result(id)).toEqual(payload);
    const status = await queue.status(id);
    expect(status).toMatchObject({ id, name: 'task', queue: 'default', state: 'completed', worker: 'w1', payload });
    expect(status).toMatchObject({ attempts: 1, maxAttempts: 3, priority: 3, finishedAt: expect.any(Date) });
  });

  test('delay and at hold a job back, and a time that has passed does not', async () => {
    const { Task, providers } = defineTask(() => Date.now());
    const { queue } = await serveQueue(await backend.create(), { providers });
    const at = new Date(Date.now() + 3_600_000);
    expect(await queue.status(await queue.dispatch(Task, 0, { at }))).toMatchObject({ state: 'scheduled', runAt: at });

    const due = Date.now() + 200;
    for (const options of [{ delay: '200ms' }, { at: new Date(due) }, { at: new Date(1000) }]) {
      expect(await queue.result(await queue.dispatch(Task, 0, options))).toBeGreaterThanOrEqual(due);
    }
  });

  test('higher priority goes first, and then the earlier', async () => {
    const { Task, runs, providers } = defineTask();
    const options = { ...(await backend.create()), queues: { default: { concurrency: 1 } } };
    const { queue, admin } = await serveQueue(options, { providers });
    await admin.pause('default');
    for (const [name, priority] of Object.entries({ a: -100, b: 0, c: 100, d: 0, e: 1 })) {
      await queue.dispatch(Task, name, { priority });
    }
    await admin.resume('default');
    await until(() => expect(runs).toEqual(['c', 'e', 'b', 'd', 'a']));
  });

  test.each([123, 'a:b', '0', 'ключ/\n'])('the key %j is held by one job until that finishes', async (key) => {
    const { Task, runs, providers } = defineTask();
    const { queue } = await serveQueue(await backend.create(), { providers });
    const ids = await Promise.all([1, 1, 1].map((n) => queue.dispatch(Task, n, { key, delay: '1h' })));
    expect(new Set(ids).size).toBe(1);
    await queue.retry(ids[0]);
    await queue.result(ids[0]);
    await queue.result(await queue.dispatch(Task, 2, { key }));
    expect(runs).toEqual([1, 2]);
  });

  test('replace gives a key a new payload and time', async () => {
    const { Task, runs, providers } = defineTask();
    const { queue, admin } = await serveQueue(await backend.create(), { providers });
    await queue.dispatch(Task, 'old', { key: 'k', delay: '1h' });
    await queue.result(await queue.dispatch(Task, 'new', { key: 'k', onConflict: 'replace' }));
    expect(runs).toEqual(['new']);
    expect(await admin.stats()).toMatchObject([{ scheduled: 0, waiting: 0, completed: 1 }]);
  });

  test('a payload that replaces a running job is not lost', async () => {
    const { open, passed } = gate();
    const { Task, runs, providers } = defineTask(() => passed);
    const { queue } = await serveQueue(await backend.create(), { providers });
    await queue.dispatch(Task, 'old', { key: 'k' });
    await until(() => expect(runs).toEqual(['old']));
    const id = await queue.dispatch(Task, 'new', { key: 'k', onConflict: 'replace' });
    open();
    await queue.result(id);
    expect(runs).toEqual(['old', 'new']);
  });

  test('a batch gives its ids in order, over queues and connections', async () => {
    const { Task, providers } = defineTask((n) => n);
    const { url, namespace } = await backend.create();
    const { queue } = await serveQueue({ namespace, connections: { far: url }, queues: { mail: {} } }, { providers });
    const places = [{}, { connection: 'far' }, { queue: 'mail' }, { connection: 'far', queue: 'mail' }];
    const ids = await queue.batch(places.map((place, n) => queue.job(Task, n, place)));
    expect(await Promise.all(ids.map((id) => queue.result(id)))).toEqual([0, 1, 2, 3]);
    expect(await Promise.all(ids.map((id) => queue.status(id)))).toMatchObject(places);
    expect(await queue.remove(ids[1])).toBe(true);
  });

  test('a chain runs step by step, stops at a dead one, and goes on when that is retried', async () => {
    let broken = true;
    const { Task, runs, providers } = defineTask((n) => n === 2 && broken && Promise.reject(new Error('broken')), {
      attempts: 1,
    });
    const { queue, reaches } = await serveQueue(await backend.create(), { providers });
    const ids = await queue.chain([1, 2, 3].map((n) => queue.job(Task, n)));
    await reaches(ids[1], 'dead');
    expect(await queue.status(ids[2])).toBeUndefined();
    broken = false;
    await queue.retry(ids[1]);
    await queue.result(ids[2]);
    expect(runs).toEqual([1, 2, 2, 3]);
  });

  test('a cancelled step ends its chain, even if it returns before its signal aborts', async () => {
    const store = await backend.create();
    const { open, passed } = gate();
    const { Task, runs, providers } = defineTask(() => passed);
    const { queue, reaches } = await serveQueue({ ...store, work: false });
    const worker = await serveQueue(store, { providers });
    const [first, second] = await queue.chain([queue.job(Task, 1), queue.job(Task, 2)]);
    await until(() => expect(runs).toEqual([1]));
    await queue.cancel(first);
    open();
    await worker.app.close();
    await reaches(first, 'cancelled');
    expect(await queue.status(second)).toBeUndefined();
  });
});

test("a step's delay counts from the end of the step before", async () => {
  const { Task, providers } = defineTask(() => Date.now());
  const { queue } = await serveQueue({}, { providers });
  const ids = await queue.chain([queue.job(Task, 1, { delay: 100 }), queue.job(Task, 2, { delay: 100 })]);
  expect((await queue.result<number>(ids[1])) - (await queue.result<number>(ids[0]))).toBeGreaterThanOrEqual(100);
});

test('jobs of different names do not share a key', async () => {
  @Job('other')
  class Other {
    handle() {}
  }
  const { Task } = defineTask();
  const { queue } = await serveQueue({ work: false });
  const ids = await queue.batch([queue.job(Task, 1, { key: 1 }), queue.job(Other, undefined, { key: 1 })]);
  expect(ids[0]).not.toBe(ids[1]);
});

test('an empty batch or chain has no ids', async () => {
  const { queue } = await serveQueue({});
  expect([await queue.batch([]), await queue.chain([])]).toEqual([[], []]);
});

describe('a payload DTO', () => {
  class Invite {
    @IsInt() userId: number;
  }
  @Job('by.parameter')
  class ByParameter {
    handle(@Payload() invite: Invite) {
      return [invite instanceof Invite, Object.entries(invite)];
    }
  }
  @Job('by.option', { payload: Invite })
  class ByOption {
    handle(invite: Invite) {
      return [invite instanceof Invite, Object.entries(invite)];
    }
  }

  test.each([ByParameter, ByOption])('is checked at dispatch, and arrives as an instance: $name', async (type) => {
    const { queue, admin } = await serveQueue({}, { providers: [type] });
    await expect(queue.dispatch(type, { userId: '1' })).rejects.toThrow(ValidationError);
    expect(await queue.result(await queue.dispatch(type, { userId: 1, extra: 2 }))).toEqual([true, [['userId', 1]]]);
    expect(await admin.stats()).toMatchObject([{ completed: 1, dead: 0 }]);
  });

  test('that a stored job no longer fits makes it dead at once', async () => {
    @Job('by.option')
    class Before {
      handle() {}
    }
    const { queue, reaches } = await serveQueue({}, { providers: [ByOption] });
    const status = await reaches(await queue.dispatch(Before, { userId: 'me' }), 'dead');
    expect(status).toMatchObject({ attempts: 1, errors: [{ message: expect.stringContaining('userId') }] });
  });
});

describe('a dispatch is refused', () => {
  test.each([
    [{ delay: 'soon' }, /delay must be milliseconds/],
    [{ delay: 1e30 }, /delay must be 100 years at most/],
    [{ backoff: Infinity }, /backoff must be 100 years at most/],
    [{ at: new Date('never') }, /valid Date/],
    [{ at: new Date(), delay: 1 }, /not both/],
    [{ priority: 101 }, /-100 to 100/],
    [{ attempts: 0 }, /attempts/],
    [{ key: '' }, /A key is/],
    [{ key: null }, /A key is/],
    [{ key: { id: 1 } }, /A key is/],
    [{ key: 'k'.repeat(501) }, /500 characters/],
    [{ key: 1, onConflict: 'merge' }, /onConflict/],
    [{ queue: 'a/b' }, /queue's name/],
    [{ queue: 'mial' }, /No worker would take the queue "mial"/],
    [{ connection: 'far' }, /no queue connection "far"/],
    [{ workers: [] }, /at least one/],
    [{ minVersion: 'latest' }, /numbers and dots/],
  ])('with %o, and so is the rest of its batch', async (options, message) => {
    const { Task } = defineTask();
    const { queue, admin } = await serveQueue({ work: false });
    await expect(queue.batch([queue.job(Task, 1), queue.job(Task, 2, options)])).rejects.toThrow(message);
    expect(await admin.stats()).toMatchObject([{ waiting: 0, scheduled: 0 }]);
  });

  test('for a payload that cannot be stored', async () => {
    const { Task, providers } = defineTask();
    const { queue } = await serveQueue({ maxPayload: '1kb' }, { providers });
    await expect(queue.dispatch(Task, { run() {} })).rejects.toThrow(/payload of task.*function/);
    await expect(queue.dispatch(Task, 'é'.repeat(600))).rejects.toThrow('limit of 1024 bytes');
  });

  test('for a class that is no job, or that this worker could not run', async () => {
    const { queue } = await serveQueue({});
    await expect(queue.dispatch(class Plain {})).rejects.toThrow('Plain is not a job');
    await expect(queue.dispatch(defineTask().Task)).rejects.toThrow('list it under providers');
  });

  test('for a chain with a key or too many steps', async () => {
    const { Task, providers } = defineTask();
    const { queue } = await serveQueue({}, { providers });
    await expect(queue.chain([queue.job(Task, 1, { key: 1 })])).rejects.toThrow('cannot have a key');
    await expect(queue.chain(Array(1001).fill(queue.job(Task)))).rejects.toThrow('at most 1000 steps');
  });

  test('once the app has closed', async () => {
    const { Task, providers } = defineTask();
    const { app, queue } = await serveQueue({}, { providers });
    await app.close();
    await expect(queue.dispatch(Task)).rejects.toThrow('The queue is closed');
  });
});
