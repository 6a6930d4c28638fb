import { setTimeout as sleep } from 'node:timers/promises';
import type { IQueueBackend, Job, JobJson } from 'bullmq';
import { Alarm } from '#core';
import type { WorkPlan } from '../driver.js';
import type { Handicap } from '../handicap.js';
import { escapeName, type JobData } from './job-format.js';
import type { BullMq, Server } from './server.js';

/** The longest that an idle worker goes without asking. Nothing announces that another process has freed a slot. */
const LONGEST_WAIT = 1000;

/** Nobody reads BullMQ's events, and each holds a result. */
const KEPT_EVENTS = 100;

/** Completes a job and claims the next one, in one round trip. */
export type Complete = (result: string) => Promise<Job<JobData> | void>;

export interface WorkerHooks {
  /** Runs a job and stores its outcome. Never rejects. */
  run(job: Job<JobData>, complete: Complete): Promise<Job<JobData> | void>;
  onError(error: unknown): void;
  readonly handicap: Handicap;
}

/** Starts a BullMQ worker that has no connection of its own, and that keeps asking through an outage. */
export function startBullWorker(bullmq: BullMq, server: Server, plan: WorkPlan, hooks: WorkerHooks) {
  const { concurrency, throttle, lease } = plan;
  const queue = escapeName(plan.queue);
  const options = {
    name: plan.worker,
    concurrency,
    limiter: throttle && { max: throttle.limit, duration: throttle.per },
    lockDuration: lease,
    stalledInterval: Math.min(Math.ceil(lease / 3), 5000),
    // The job layer counts attempts, those that stalled too.
    maxStalledCount: 2 ** 30,
    // BullMQ's renewal neither notices an outage nor tells two claims of one job apart.
    skipLockRenewal: true,
  };
  const alarm = new Alarm();
  const unwatch = server.watch(queue, alarm);
  const backend = server.backend(queue, options);
  let limitsStoredIn: number | undefined;
  let stopped = false;

  function failed(error: unknown): [] {
    hooks.onError(error);
    return [];
  }

  async function claim(token: string, name?: string) {
    const epoch = server.epoch();
    if (limitsStoredIn !== epoch) await backend.setQueueMeta({ concurrency, 'opts.maxLenEvents': KEPT_EVENTS });
    limitsStoredIn = epoch;
    return stopped ? [] : backend.moveToActive(token, name);
  }

  const patient = Object.assign(server.backend(queue, options), {
    moveToActive: (token, name) => server.call(() => claim(token, name)).catch(failed),
    moveStalledJobsToWait: () => server.call(() => backend.moveStalledJobsToWait()).catch(failed),
    async waitForJob(seconds) {
      // Before it listens, since Redis tells only one worker that a job was put back.
      const { delay } = hooks.handicap;
      if (delay > 0) await sleep(delay);
      if (!stopped) await alarm.wait(Math.min(seconds * 1000, LONGEST_WAIT));
      return null;
    },
    async disconnectBlocking() {},
  } satisfies Partial<IQueueBackend>);

  class OutcomeWorker extends bullmq.Worker<JobData, string, string, IQueueBackend> {
    // BullMQ would fail a job whose completion could not be stored at the first try.
    override processJob(job: Job<JobData>, token: string, fetchNext = () => true) {
      return hooks.run(job, (result) =>
        backend.moveToCompleted(job, result, false, token, !stopped && fetchNext()).then(({ result: next }) => {
          // Straight from the backend: the worker's own way makes many more promises, and each is costly in a scope.
          const [json, id] = (next ?? []) as [JobJson?, string?];
          return json ? Object.assign(this.createJob(json, id!), { token }) : undefined;
        }),
      );
    }
  }
  const worker = new OutcomeWorker(
    queue,
    async () => '',
    { ...options, connection: {} },
    () => patient,
  );
  worker.on('error', failed).on('stalled', () => alarm.ring());

  return {
    backend,
    /** Claims no more. Unless forced, it resolves when every `run` has. */
    stop(force: boolean): Promise<void> {
      stopped = true;
      unwatch();
      alarm.ring();
      return worker.close(force);
    },
  };
}
