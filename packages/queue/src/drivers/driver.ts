import type { Logger } from '#core';

export const JOB_STATES = ['waiting', 'scheduled', 'running', 'completed', 'dead', 'cancelled'] as const;

/** A job is `scheduled` while its time has not come, which includes the wait before a retry. */
export type JobState = (typeof JOB_STATES)[number];

/** A job to store. Times are epoch milliseconds. `payload` and `terms` are text that a driver need not understand. */
export interface NewJob {
  /** The queue's name, a slash and a unique part. Adding an id that is already stored changes nothing. */
  readonly id: string;
  readonly queue: string;
  readonly name: string;
  readonly payload: string;
  /** How it is to be run: attempts, backoff, the rest of its chain and so on. */
  readonly terms: string;
  /** From -100 to 100. Higher goes first, and then the earlier. */
  readonly priority: number;
  /** 0 for at once. */
  readonly runAt: number;
  /** Unique among the unfinished jobs of its queue. Any text. */
  readonly key?: string;
  /** `replace` gives the holder of the key this payload and time, unless it is running: then this job runs after it. */
  readonly onConflict?: 'skip' | 'replace';
}

/** Why an attempt failed. */
export interface JobFailure {
  readonly attempt: number;
  readonly at: number;
  readonly message: string;
  readonly stack?: string;
}

/** How many of a job's failures are kept. */
export const KEPT_FAILURES = 10;

/** A job as it stands. */
export interface StoredJob extends Omit<NewJob, 'onConflict'> {
  readonly state: JobState;
  /** How often it has been started, those that ended with a lost lease too. Being released gives the attempt back. */
  readonly attempts: number;
  readonly createdAt: number;
  readonly startedAt?: number;
  readonly finishedAt?: number;
  /** The worker that has it, or had it last. */
  readonly worker?: string;
  readonly progress?: number;
  readonly result?: string;
  /** The last few, oldest first. */
  readonly failures: readonly JobFailure[];
}

/** A job that this process holds the lease of. */
export interface ClaimedJob extends Pick<StoredJob, 'id' | 'queue' | 'name' | 'payload' | 'terms' | 'attempts'> {
  /** Since when it could have run. */
  readonly dueAt: number;
  /** What an earlier attempt saved. */
  readonly saved?: string;
  /** Stores these while the lease holds, and rejects once it is lost. */
  update(change: { progress?: number; saved?: string }): Promise<void>;
}

export type Outcome =
  | { readonly kind: 'completed'; readonly result: string }
  | { readonly kind: 'retry'; readonly failure: JobFailure; readonly runAt: number }
  | { readonly kind: 'dead'; readonly failure: JobFailure }
  | { readonly kind: 'cancelled' }
  /** Handed back, with the attempt not counted. */
  | { readonly kind: 'released'; readonly runAt: number };

/** One attempt in progress. */
export interface Attempt {
  /** Never rejects. The driver stores it, unless the lease was lost. */
  readonly outcome: Promise<Outcome>;
  /** Aborts the job's signal and settles the outcome at once. */
  interrupt(reason: 'cancelled' | 'lost'): void;
}

/** An attempt that ends without starting. */
export function decided(outcome: Outcome): Attempt {
  return { outcome: Promise.resolve(outcome), interrupt() {} };
}

/** Finished jobs go when they are older than `age`, or when their queue has `count` newer ones in that state. */
export interface Retention {
  readonly age: number;
  readonly count: number;
}

/** How one queue is worked. The limits hold over all processes together. */
export interface WorkPlan {
  readonly queue: string;
  readonly worker: string;
  readonly concurrency: number;
  /** At most `limit` starts in each window of `per` milliseconds. */
  readonly throttle?: { readonly limit: number; readonly per: number };
  /** The driver renews it while an attempt runs. A job whose lease has run out is waiting again. */
  readonly lease: number;
  /** Cancelled jobs are kept as dead ones are. */
  readonly keep: { readonly completed: Retention; readonly dead: Retention };
}

export interface Consumer {
  /** Claims no more. Resolves when the outcomes of all its attempts are stored, or cannot be. */
  stop(): Promise<void>;
}

export interface QueueCounts extends Record<JobState, number> {
  readonly name: string;
  readonly paused: boolean;
}

/** `retrying` is the part of `scheduled` that has failed before. */
export type JobList = JobState | 'retrying';

export const JOB_LISTS: readonly JobList[] = [...JOB_STATES, 'retrying'];

/** The order to clear states in: a scheduled job could otherwise come due between two steps, and stay. */
export function scheduledFirst<State extends JobState>(states: readonly State[]): State[] {
  return states.toSorted((a, b) => Number(b === 'scheduled') - Number(a === 'scheduled'));
}

/** Small notes that processes leave for each other: who is working, and what they are asked to do. */
export interface Board {
  set(key: string, value: string, ttl: number): Promise<void>;
  get(key: string): Promise<string | undefined>;
  /** The values that have not expired, of the keys that start with the prefix. */
  values(prefix: string): Promise<string[]>;
  delete(key: string): Promise<void>;
}

/** Stores jobs and hands them out. While its backend is down, calls reject within 5 s and consumers keep trying. */
export interface QueueDriver {
  readonly board: Board;
  /** Resolves, once the jobs are safe, to their ids; for a key that is taken, to the id of the job that will run. */
  add(jobs: readonly NewJob[]): Promise<string[]>;
  consume(plan: WorkPlan, start: (job: ClaimedJob) => Attempt): Consumer;

  get(id: string): Promise<StoredJob | undefined>;
  /** Unfinished jobs in the order that they will run or started, and finished ones newest first. */
  list(queue: string, list: JobList, offset: number, limit: number): Promise<StoredJob[]>;
  /** Every queue that holds a job or is paused. */
  counts(): Promise<QueueCounts[]>;
  /** The queues with this prefix that hold unfinished jobs. Cheap enough to ask every second. */
  busyQueues(prefix: string): Promise<string[]>;

  /** Ends an unfinished job. A running one is interrupted within about a second, in whichever process it is. */
  cancel(id: string): Promise<boolean>;
  /** Makes a scheduled job due now, or a dead or cancelled one waiting, with its attempts at 0. */
  retry(id: string): Promise<boolean>;
  /** Deletes a job that is not running. */
  remove(id: string): Promise<boolean>;
  /** Deletes the queue's jobs in these states. */
  clear(queue: string, states: readonly Exclude<JobState, 'running'>[]): Promise<void>;
  setPaused(queue: string, paused: boolean): Promise<void>;
  close(): Promise<void>;
}

/** What a driver is opened with. */
export interface DriverOptions {
  readonly url: string;
  /** The app's folder, for a relative path. */
  readonly root: string;
  /** Keeps apart the apps that share a Redis or PostgreSQL server. */
  readonly namespace: string;
  readonly logger: Logger;
}
