import { Job } from 'tenonjs/queue';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Handicap } from '../src/drivers/handicap.js';
import { QUEUE_BACKENDS } from '../../../test/support/queue-backends.js';
import { aborted, defineTask, gate, onEachBackend, serveQueue, until } from './queue-app.js';

onEachBackend((backend) => {
  test('a job can ask for given workers, or for a least version', async () => {
    const store = await backend.create();
    const { Task, providers } = defineTask();
    const { queue, reaches } = await serveQueue({ ...store, worker: { id: 'old', version: '1.9' } }, { providers });
    const ids = await queue.batch([
      ...Array(5).fill(queue.job(Task, 0, { workers: ['new', 'absent'] })),
      ...Array(5).fill(queue.job(Task, 0, { minVersion: '1.10.0' })),
    ]);
    await reaches(await queue.dispatch(Task, 0, { minVersion: 'v1.9.0', workers: ['old'] }), 'completed');
    await serveQueue(store, { providers }, { env: { WORKER_ID: 'new', WORKER_VERSION: '1.10' } });
    for (const id of ids) expect(await reaches(id, 'completed')).toMatchObject({ worker: 'new', attempts: 1 });
  });

  test('a worker that puts a job back leaves it to the others', async () => {
    const store = await backend.create();
    const { Task, providers } = defineTask();
    const { queue } = await serveQueue({ ...store, worker: { id: 'old' } }, { providers });
    await serveQueue({ ...store, worker: { id: 'new' } }, { providers });
    const noted = vi.spyOn(Handicap.prototype, 'note');
    onTestFinished(() => noted.mockRestore());
    for (let job = 0; job < 6; job++) await queue.result(await queue.dispatch(Task, job, { workers: ['new'] }));
    const count = (kind) => noted.mock.calls.filter(([outcome]) => outcome.kind === kind).length;
    expect(count('completed')).toBe(6);
    expect(count('released')).toBeLessThanOrEqual(12);
  });

  test('a job of an unknown name is kept for a newer worker', async () => {
    const store = await backend.create();
    const { Task, providers } = defineTask(() => 'done', { attempts: 1 });
    const { queue } = await serveQueue({ ...store, work: false });
    const old = await serveQueue(store);
    const id = await queue.dispatch(Task);
    await until(() => expect(old.logs).toContainEqual(expect.objectContaining({ job: 'task' })));
    await old.app.close();
    await serveQueue(store, { providers });
    await queue.retry(id);
    expect(await queue.result(id)).toBe('done');
    expect(await queue.status(id)).toMatchObject({ attempts: 1, errors: [] });
  });

  test('a worker is listed, paused, resumed and stopped from another app', async () => {
    const store = await backend.create();
    const { Task, runs, providers } = defineTask();
    const { queue, admin } = await serveQueue({ ...store, work: false });
    await serveQueue({ ...store, worker: { id: 'w', version: '2' } }, { providers });
    const listed = (...workers) => until(async () => expect(await admin.workers()).toMatchObject(workers));
    await listed({ id: 'w', version: '2', state: 'working', pid: process.pid, queues: ['default'] });
    expect(await admin.tellWorker('absent', 'stop')).toBe(false);
    await expect(admin.tellWorker('w', 'restart')).rejects.toThrow('pause, resume, stop');

    expect(await admin.tellWorker('w', 'pause')).toBe(true);
    await listed({ state: 'paused' });
    const id = await queue.dispatch(Task);
    await expect(queue.result(id, { timeout: 300 })).rejects.toThrow('still waiting');
    await admin.tellWorker('w', 'resume');
    await queue.result(id);

    expect(await admin.workers()).toMatchObject([{ startedAt: expect.any(Date), seenAt: expect.any(Date) }]);
    await admin.tellWorker('w', 'stop');
    await listed();
    expect(runs).toHaveLength(1);
    expect((await admin.throughput()).filter(({ completed }) => completed)).toMatchObject([
      { at: expect.any(Date), completed: 1 },
    ]);
  });

  test('shutdown finishes the jobs that run, and starts no more', async () => {
    const options = { ...(await backend.create()), queues: { default: { concurrency: 1 } } };
    const { open, passed } = gate();
    const { Task, runs, providers } = defineTask(() => passed);
    class Closing {
      onDrain = () => void setTimeout(open, 100, 'done');
    }
    const { queue } = await serveQueue({ ...options, work: false });
    const { app } = await serveQueue(options, { providers: [...providers, Closing] });
    const ids = await queue.batch([queue.job(Task, 1), queue.job(Task, 2)]);
    await until(() => expect(runs).toEqual([1]));
    await app.close();
    expect(await queue.status(ids[0])).toMatchObject({ state: 'completed', result: 'done' });
    expect(await queue.status(ids[1])).toMatchObject({ state: 'waiting', attempts: 0 });
  });

  test('shutdown hands back a job that takes too long, with its state and its attempt', async () => {
    const store = await backend.create();
    const { open, passed } = gate();
    const { Task, providers } = defineTask(async (_, job) => {
      if (job.state) return [job.state, job.attempt];
      await job.save('half');
      open(job);
      return aborted(job);
    });
    const first = await serveQueue(store, { providers }, { env: { APP_SHUTDOWN_TIMEOUT_SECS: '0.3' } });
    const id = await first.queue.dispatch(Task);
    const { signal } = await passed;
    await first.app.close();
    expect(signal.reason.message).toBe('The worker is shutting down');
    const { queue } = await serveQueue(store, { providers });
    expect(await queue.result(id, { timeout: '15s' })).toEqual(['half', 1]);
  });
});

test.each([
  ['the work option', { work: ['tenant:*'] }, {}],
  ['QUEUE_WORK, over the option', { work: false }, { QUEUE_WORK: 'mail, tenant:1' }],
])('%s picks the queues of a worker', async (_, options, env) => {
  const { Task, providers } = defineTask();
  const queues = { mail: {}, 'tenant:*': {} };
  const { queue } = await serveQueue({ ...options, queues }, { providers }, { env });
  const [left, taken] = await queue.batch([queue.job(Task), queue.job(Task, 0, { queue: 'tenant:1' })]);
  await queue.result(taken);
  expect(await queue.status(left)).toMatchObject({ state: 'waiting' });
});

test('a job can dispatch while its app shuts down', async () => {
  const store = await QUEUE_BACKENDS[0].create();
  @Job('next')
  class Next {
    handle() {}
  }
  const { open, passed } = gate();
  const { Task, runs } = defineTask(() => passed.then(() => worker.queue.dispatch(Next)));
  const worker = await serveQueue(store, { providers: [Task, Next] });
  const id = await worker.queue.dispatch(Task);
  await until(() => expect(runs).toHaveLength(1));
  setTimeout(open, 50);
  await worker.app.close();
  const { queue } = await serveQueue({ ...store, work: false });
  expect(await queue.status(await queue.result(id))).toMatchObject({ name: 'next', state: 'waiting' });
});
