import { expect, onTestFinished, vi } from 'vitest';
import type { Logger } from '#core';
import { openDriver } from '../../packages/queue/src/drivers/connections.js';
import type {
  ClaimedJob,
  JobState,
  NewJob,
  Outcome,
  QueueDriver,
  WorkPlan,
} from '../../packages/queue/src/drivers/driver.js';
import { ROOT, startFixture } from './process.js';

export interface Place {
  url: string;
  namespace: string;
}

export const DONE: Outcome = { kind: 'completed', result: 'null' };
export const HOUR = 3_600_000;
export const KEEP = { age: HOUR, count: 10_000 };

export const failure = (attempt = 1) => ({ attempt, at: Date.now(), message: `failure ${attempt}` });
export const until = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

/** Opens a driver for one test. Two on one place know each other only through the backend, as two processes do. */
export async function openQueueDriver(place: Place, logged: unknown[] = []): Promise<QueueDriver> {
  const log = (...entry: unknown[]) => void logged.push(entry);
  const logger = { debug: log, info: log, warn: log, error: log } as unknown as Logger;
  const driver = await openDriver({ ...place, root: ROOT, logger });
  onTestFinished(() => driver.close());
  return driver;
}

export function job(id: string | number, more: Partial<NewJob> = {}): NewJob {
  const { queue = 'q' } = more;
  return { id: `${queue}/${id}`, queue, name: 'work', payload: `"${id}"`, terms: '{}', priority: 0, runAt: 0, ...more };
}

export const jobs = (count: number, more?: Partial<NewJob>) =>
  Array.from({ length: count }, (_, n) => job(`j${n}`, more));

export interface Started {
  job: ClaimedJob;
  at: number;
  interrupted?: string;
  end: (outcome?: Outcome) => void;
}

/** Works a queue for one test. An attempt that `decide` gives no outcome runs until its `end` is called. */
export function work(
  driver: QueueDriver,
  plan: Partial<WorkPlan> = {},
  decide?: (job: ClaimedJob) => Outcome | undefined,
) {
  const started: Started[] = [];
  const defaults = { queue: 'q', worker: 'w', concurrency: 1, lease: 30_000, keep: { completed: KEEP, dead: KEEP } };
  const consumer = driver.consume({ ...defaults, ...plan }, (claimed) => {
    let end!: Started['end'];
    const outcome = new Promise<Outcome>((resolve) => (end = (given = DONE) => resolve(given)));
    const attempt: Started = { job: claimed, at: Date.now(), end };
    started.push(attempt);
    const decided = decide?.(claimed);
    if (decided) end(decided);
    return {
      outcome,
      interrupt(reason) {
        attempt.interrupted = reason;
        end(reason === 'cancelled' ? { kind: 'cancelled' } : { kind: 'released', runAt: 0 });
      },
    };
  });
  onTestFinished(async () => {
    const stopped = consumer.stop();
    for (const attempt of started) attempt.end();
    await stopped;
  });
  return {
    started,
    stop: () => consumer.stop(),
    ids: () => started.map((attempt) => attempt.job.id),
    /** Resolves to the nth attempt, counted from 1, once it has started. */
    attempt: (nth: number) => until(() => started[nth - 1] ?? expect.unreachable(`Only ${started.length} started`)),
  };
}

/** A process that works the queue `q`: see the fixture for its modes. */
export function workElsewhere({ url, namespace }: Place, mode: 'hold' | 'complete') {
  return startFixture('queue-driver', { env: { QUEUE_URL: url, QUEUE_NAMESPACE: namespace, MODE: mode } });
}

export function reaches(driver: QueueDriver, id: string, state: JobState) {
  return until(async () => {
    const stored = await driver.get(id);
    expect(stored?.state).toBe(state);
    return stored!;
  });
}

export const countsOf = async (driver: QueueDriver, queue = 'q') =>
  (await driver.counts()).find(({ name }) => name === queue);

export async function listed(driver: QueueDriver, list: Parameters<QueueDriver['list']>[1], offset = 0, limit = 100) {
  return (await driver.list('q', list, offset, limit)).map(({ id }) => id);
}
