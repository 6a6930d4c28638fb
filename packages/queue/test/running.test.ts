import { Controller, Event, Events, Injectable, ListensTo, Logger, Payload, Post } from 'tenonjs';
import { Cron, Job, JobContext, PermanentError, Queue } from 'tenonjs/queue';
import { expect, test } from 'vitest';
import { aborted, defineTask, gate, onEachBackend, serveQueue, until } from './queue-app.js';

const fail = (_, job: JobContext) => Promise.reject(new Error(`failure ${job.attempt}`));

onEachBackend((backend) => {
  test('a job is retried until it is dead, and can be revived', async () => {
    let broken = true;
    const { Task, providers } = defineTask((_, job) => (broken ? fail(_, job) : job.attempt), { backoff: 5 });
    const { queue, admin, reaches } = await serveQueue(await backend.create(), { providers });
    const ids = await queue.batch([queue.job(Task), queue.job(Task)]);
    await expect(queue.result(ids[0])).rejects.toMatchObject({
      reason: 'dead',
      message: expect.stringMatching('failure 3'),
    });
    const { errors } = await reaches(ids[1], 'dead');
    expect(errors).toMatchObject([1, 2, 3].map((attempt) => ({ attempt, message: `failure ${attempt}` })));
    expect(errors[0].stack).toContain('running.test.ts');
    expect((await admin.list('default', 'dead')).map(({ id }) => id).sort()).toEqual(ids);

    broken = false;
    expect(await admin.retryDead('default')).toBe(2);
    expect(await Promise.all(ids.map((id) => queue.result(id)))).toEqual([1, 1]);
  });

  test('a retry resumes from the saved state, and progress can be read meanwhile', async () => {
    const { open, passed } = gate();
    const work = async (_, job: JobContext) => {
      if (job.state) return job.state;
      await job.save({ cursor: 7n });
      await job.progress(50);
      await passed;
      throw new Error('halfway');
    };
    const { Task, providers } = defineTask(work, { backoff: 0 });
    const { queue } = await serveQueue(await backend.create(), { providers });
    const id = await queue.dispatch(Task);
    await until(async () => expect(await queue.status(id)).toMatchObject({ state: 'running', progress: 50 }));
    open();
    expect(await queue.result(id)).toEqual({ cursor: 7n });
  });

  test('a running job is cancelled from another app, through its signal', async () => {
    const store = await backend.create();
    const { open, passed } = gate();
    const { Task, runs, providers } = defineTask((_, job) => aborted(job).then(open));
    const { queue, reaches } = await serveQueue({ ...store, work: false });
    await serveQueue(store, { providers });
    const id = await queue.dispatch(Task);
    await until(() => expect(runs).toHaveLength(1));
    expect(await queue.cancel(id)).toBe(true);
    expect(await passed).toMatchObject({ name: 'AbortError', message: 'The job was cancelled' });
    await reaches(id, 'cancelled');
    await expect(queue.result(id)).rejects.toMatchObject({ name: 'JobError', reason: 'cancelled' });
    expect(await queue.cancel(id)).toBe(false);
  });

  test('a job that has not started can be cancelled, revived and removed', async () => {
    const { Task, runs, providers } = defineTask();
    const { queue, reaches } = await serveQueue(await backend.create(), { providers });
    const id = await queue.dispatch(Task, 1, { delay: '1h' });
    expect(await queue.cancel(id)).toBe(true);
    await reaches(id, 'cancelled');
    expect(runs).toEqual([]);
    expect(await queue.retry(id)).toBe(true);
    await queue.result(id);
    expect(await queue.remove(id)).toBe(true);
    expect(await queue.status(id)).toBeUndefined();
  });

  test.each(['default/none', 'none', '', '/', 5])('%j is the id of no job', async (id) => {
    const { queue } = await serveQueue({ ...(await backend.create()), work: false });
    const answers = [queue.status(id), queue.cancel(id), queue.retry(id), queue.remove(id)];
    expect(await Promise.all(answers)).toEqual([undefined, false, false, false]);
  });
});

test.each([
  ['1m', [1, 2, 4]],
  ['40m', [40, 60, 60]],
  [
    ['5m', '1m'],
    [5, 1, 1],
  ],
])('a backoff of %j waits %j minutes, and up to a quarter more', async (backoff, minutes) => {
  const { Task, providers } = defineTask(fail, { attempts: 4, backoff });
  const { queue, admin } = await serveQueue({}, { providers });
  const id = await queue.dispatch(Task);
  for (const [index, least] of minutes.entries()) {
    await until(async () => expect(await admin.list('default', 'retrying')).toMatchObject([{ attempts: index + 1 }]));
    const { runAt, errors } = await queue.status(id);
    const waited = (runAt.getTime() - errors[index].at.getTime()) / 60_000;
    expect(waited).toBeGreaterThanOrEqual(least);
    expect(waited).toBeLessThan(least * 1.26);
    await queue.retry(id);
  }
});

test('jobs that fail together come back apart', async () => {
  const { Task, providers } = defineTask(fail, { backoff: '1h' });
  const { queue, admin } = await serveQueue({}, { providers });
  await queue.batch(Array(10).fill(queue.job(Task)));
  await until(async () => expect(await admin.list('default', 'retrying')).toHaveLength(10));
  const times = (await admin.list('default', 'retrying')).map(({ runAt }) => runAt.getTime());
  expect(Math.max(...times) - Math.min(...times)).toBeGreaterThan(60_000);
});

test.each([
  ['throws a PermanentError', () => Promise.reject(new PermanentError('no such user')), 'no such user'],
  ['returns what cannot be stored', () => () => {}, 'The result of task'],
])('a job that %s is dead at once', async (_, work, message) => {
  const { Task, providers } = defineTask(work);
  const { queue, reaches, logs } = await serveQueue({}, { providers });
  const id = await queue.dispatch(Task);
  expect(await reaches(id, 'dead')).toMatchObject({
    attempts: 1,
    errors: [{ message: expect.stringMatching(message) }],
  });
  expect(logs.filter(({ jobId }) => jobId === id)).toMatchObject([{ msg: 'The job failed, and is dead' }]);
});

test.each([null, undefined, 'text', Object.create(null)])(
  'a throw of %o is a failure like any other',
  async (thrown) => {
    const { Task, providers } = defineTask(() => Promise.reject(thrown));
    const { queue, reaches } = await serveQueue({}, { providers });
    const status = await reaches(await queue.dispatch(Task, 0, { attempts: 2, backoff: 0 }), 'dead');
    expect(status.errors).toHaveLength(2);
  },
);

test('what a queued listener or a cron entry returns is ignored', async () => {
  @Event('pinged')
  class Pinged {}
  @Injectable()
  class Pinger {
    @ListensTo(Pinged, { queue: 'listeners' }) heard() {
      return new Response();
    }
    @Cron('* * * * * *') async tick() {
      return new Response();
    }
  }
  const { app, admin } = await serveQueue({}, { providers: [Pinger] });
  await app.get(Events).emit(new Pinged());
  await until(async () => expect((await admin.stats()).map(({ completed }) => completed > 0)).toEqual([true, true]));
});

test('a timeout fails the attempt, frees its place, and forbids it to save', async () => {
  const jobs: JobContext[] = [];
  const work = (_, job: JobContext) => (jobs.push(job) === 1 ? new Promise(() => {}) : 'second');
  const { Task, providers } = defineTask(work, { timeout: 30, backoff: 0 });
  const { queue } = await serveQueue({ queues: { default: { concurrency: 1 } } }, { providers });
  const id = await queue.dispatch(Task);
  expect(await queue.result(id)).toBe('second');
  expect((await queue.status(id)).errors).toMatchObject([{ message: 'The job did not finish within 30 ms' }]);
  await expect(jobs[0].save(1)).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('waiting for a result ends with its timeout or its signal', async () => {
  const { queue } = await serveQueue({ work: false });
  const id = await queue.dispatch(defineTask().Task);
  await expect(queue.result(id, { timeout: 20 })).rejects.toMatchObject({ reason: 'timeout' });
  await expect(queue.result(id, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'AbortError' });
});

test('each attempt has a scope of its own, which ends however the attempt does', async () => {
  const ended = [];
  @Injectable({ scope: 'request' })
  class Unit {
    attempt: number;
    onShutdown() {
      ended.push(this.attempt);
    }
  }
  @Job('scoped', { backoff: 0 })
  class Scoped {
    async handle(@Payload() word: string, unit: Unit, signal: AbortSignal, job: JobContext) {
      unit.attempt ??= job.attempt;
      if (job.attempt === 1) throw new Error('first');
      if (job.attempt === 2) await aborted(job);
      return [word, signal === job.signal];
    }
  }
  const { queue } = await serveQueue({}, { providers: [Scoped] });
  expect(await queue.result(await queue.dispatch(Scoped, 'hi', { timeout: 200 }))).toEqual(['hi', true]);
  expect(ended).toEqual([1, 2, 3]);
});

test('a job logs the id of the request that dispatched it, and so does a job that it dispatches', async () => {
  @Job('greet')
  class Greet {
    constructor(
      private logger: Logger,
      private queue: Queue,
    ) {}
    async handle(left: number) {
      this.logger.info('hello');
      if (left > 0) await this.queue.dispatch(Greet, left - 1);
    }
  }
  @Controller()
  class Front {
    constructor(private queue: Queue) {}
    @Post('/') greet() {
      return this.queue.dispatch(Greet, 1, { queue: 'tenant:1' });
    }
  }
  const parts = { controllers: [Front], providers: [Greet] };
  const { http, logs, queue } = await serveQueue({ queues: { 'tenant:*': {} } }, parts);
  const greetings = () => logs.filter(({ msg }) => msg === 'hello');
  const { text: jobId } = await http.post('/').set('x-request-id', 'r-1');
  const line = { requestId: 'r-1', job: 'greet', attempt: 1 };
  await until(() => expect(greetings()).toMatchObject([{ ...line, jobId }, line]));

  await queue.result(await queue.dispatch(Greet, 0, { queue: 'tenant:1' }));
  expect(greetings()[2]).not.toHaveProperty('requestId');
});

class Fake {
  handle() {
    return 'fake';
  }
}

test.each([{ useClass: Fake }, { useValue: new Fake() }, { useFactory: () => new Fake() }])(
  'an override runs the jobs of the class that it stands in for: %o',
  async (recipe) => {
    const { Task, providers } = defineTask(() => 'real');
    const { queue } = await serveQueue({}, { providers }, { overrides: [{ provide: Task, ...recipe }] });
    expect(await queue.result(await queue.dispatch(Task))).toBe('fake');
  },
);
