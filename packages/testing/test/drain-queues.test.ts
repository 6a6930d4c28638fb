import { Job, JobContext, Queue, QueueAdmin, QueueModule } from 'tenonjs/queue';
import { drainQueues } from 'tenonjs/testing';
import { describe, expect, test } from 'vitest';
import { QUEUE_BACKENDS } from '../../../test/support/queue-backends.js';
import { serve } from '../../../test/support/serve.js';

/** Notes its name, fails as often as it is told to, and then dispatches what comes next. */
@Job('step', { attempts: 3, backoff: '1h' })
class Step {
  ran = [];
  constructor(private queue: Queue) {}

  async handle({ name, failures = 0, hang = false, next, options }, job: JobContext) {
    this.ran.push(name);
    if (hang) await new Promise((resolve) => job.signal.addEventListener('abort', resolve));
    if (job.attempt <= failures) throw new Error(`${name} failed`);
    if (next) await this.queue.dispatch(Step, next, options);
  }
}

for (const backend of QUEUE_BACKENDS) {
  describe.skipIf(!backend.available)(`drainQueues on ${backend.name}`, () => {
    async function start(work = true) {
      const module = QueueModule.configure({ ...(await backend.create()), work, queues: { 'tenant:*': {} } });
      const { app } = await serve({ imports: [module], providers: [Step] });
      const drain = (options = {}) => drainQueues(app, { timeout: '20s', ...options });
      return { app, drain, queue: app.get(Queue), ran: app.get(Step).ran };
    }

    test.each([true, false])('runs the jobs that jobs dispatch, and their retries (work: %s)', async (work) => {
      const { queue, drain, ran } = await start(work);
      const next = { name: 'b', failures: 2, next: { name: 'c' } };
      await queue.dispatch(Step, { name: 'a', next, options: { queue: 'tenant:1' } });
      await drain();
      expect(ran).toEqual(['a', 'b', 'b', 'b', 'c']);
    });

    test('leaves delayed jobs, or skips ahead to them in the order of their times', async () => {
      const { queue, drain, ran } = await start();
      await queue.dispatch(Step, { name: '2d' }, { delay: '2d' });
      await queue.dispatch(Step, { name: '90m' }, { delay: '90m', queue: 'tenant:1' });
      await queue.dispatch(Step, { name: '1h', next: { name: '2h' }, options: { delay: '1h' } }, { delay: '1h' });
      await drain();
      expect(ran).toEqual([]);
      await drain({ skipDelays: '1d' });
      expect(ran).toEqual(['1h', '90m', '2h']);
      await drain({ skipDelays: true });
      expect(ran).toEqual(['1h', '90m', '2h', '2d']);
    });

    test("rejects once with a dead job's error, even if it died earlier", async () => {
      const { queue, drain } = await start();
      const id = await queue.dispatch(Step, { name: 'a', failures: 1 }, { attempts: 1 });
      await expect(queue.result(id)).rejects.toThrow('dead');
      const error = await drain().catch((thrown) => thrown);
      expect(error).toMatchObject({ message: 'The job step died in attempt 1: a failed', job: { id } });
      expect(error.cause.stack).toContain('drain-queues.test.ts');
      await drain();

      for (const name of ['b', 'c']) await queue.dispatch(Step, { name, failures: 3 });
      await expect(drain()).rejects.toThrow(/^2 problems:(\nThe job step died in attempt 3: [bc] failed){2}$/);
    });

    test('leaves a paused queue alone, and names a job that does not end', async () => {
      const { app, queue, drain, ran } = await start(false);
      await app.get(QueueAdmin).pause('default');
      await queue.dispatch(Step, { name: 'a', hang: true });
      await drain();
      expect(ran).toEqual([]);
      await app.get(QueueAdmin).resume('default');
      await expect(drain({ timeout: 300 })).rejects.toThrow(
        /within 300 ms:\n {2}step is (running|waiting) in "default"/,
      );
    });
  });
}

test('an app with no queue has nothing to drain, and a closed one is refused', async () => {
  const { app } = await serve({});
  await expect(drainQueues(app)).resolves.toBeUndefined();
  await app.close();
  await expect(drainQueues(app)).rejects.toThrow('closed');
});
