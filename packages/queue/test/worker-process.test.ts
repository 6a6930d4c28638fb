import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { QUEUE_BACKENDS } from '../../../test/support/queue-backends.js';
import { Task, workerProcesses } from '../../../test/support/queue-workers.js';
import { onEachBackend, until } from './queue-app.js';

// These start several processes, one after another.
vi.setConfig({ testTimeout: 120_000 });

const [sqlite] = QUEUE_BACKENDS;

onEachBackend((backend) => {
  test('a job that kills its worker is dead after its attempts, and takes no other job with it', async () => {
    const { queue, admin, startWorker, journal } = await workerProcesses(backend, { lease: '1s' });
    const [poison, ...others] = await queue.batch([
      queue.job(Task, { n: 0, signal: 'SIGKILL' }, { attempts: 2 }),
      ...[1, 2, 3].map((n) => queue.job(Task, { n, wait: 20 }, { attempts: 2 })),
    ]);
    let worker = startWorker();
    const workUntilEmpty = async () => {
      if (worker.child.signalCode) worker = startWorker();
      expect(await admin.stats()).toMatchObject([{ waiting: 0, scheduled: 0, running: 0 }]);
    };
    await vi.waitFor(workUntilEmpty, { timeout: 100_000, interval: 100 });
    await expect(queue.result(poison)).rejects.toThrow('Its worker died');
    expect(journal('start').filter(({ n }) => n === 0)).toHaveLength(2);
    for (const id of others) expect(await queue.status(id)).toMatchObject({ state: 'completed' });
  });

  test('a worker that wakes after losing its lease is aborted, and its result is discarded', async () => {
    const { queue, startWorker, journal } = await workerProcesses(backend, { lease: '1s' });
    const id = await queue.dispatch(Task, { n: 0, signal: 'SIGSTOP', wait: 60_000 });
    const frozen = startWorker();
    await until(() => expect(journal('start')).toHaveLength(1));
    const { pid } = startWorker().child;
    expect(await queue.result(id)).toBe(pid);

    frozen.child.kill('SIGCONT');
    await until(() => expect(journal('abort')).toEqual([{ n: 0, pid: frozen.child.pid }]));
    frozen.child.kill('SIGTERM');
    await frozen.exited;
    expect(await queue.status(id)).toMatchObject({ state: 'completed', result: pid, attempts: 2 });
  });

  test('runWorker finishes its job on SIGTERM, and exits with 0', async () => {
    const { queue, admin, startWorker, journal } = await workerProcesses(backend);
    const id = await queue.dispatch(Task, { n: 0, wait: 300 });
    const { child, exited } = startWorker();
    await until(() => expect(journal('start')).toHaveLength(1));
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
    expect(journal('abort')).toEqual([]);
    expect(await queue.status(id)).toMatchObject({ state: 'completed' });
    expect(await admin.workers()).toEqual([]);
  });
});

test('runWorker opens no port, takes the queues of QUEUE_WORK, and exits when it is told to stop', async () => {
  const occupant = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void occupant.close());
  await once(occupant, 'listening');
  const { admin, startWorker } = await workerProcesses(sqlite, { queues: { mail: {} } });
  const { exited } = startWorker({ APP_LISTEN: `${occupant.address().port}`, QUEUE_WORK: 'mail', WORKER_ID: 'w' });
  await until(async () => expect(await admin.workers()).toMatchObject([{ id: 'w', queues: ['mail'] }]));
  await admin.tellWorker('w', 'stop');
  expect(await exited).toBe(0);
});
