import type { IQueueBackend, JobJson, WorkerOptions } from 'bullmq';
import type { Alarm } from '#core';
import type { Board, JobList, JobState, QueueCounts, Retention } from '../driver.js';
import type { JobData } from './job-format.js';

export type BullMq = typeof import('bullmq');
export type BackendOptions = Omit<WorkerOptions, 'connection'>;
export type FinishedState = 'completed' | 'dead' | 'cancelled';

export interface Follower {
  readonly id: string;
  readonly data: JobData;
}

/** The driver reads and writes BullMQ's keys and tables, which any release may change. So only this one is a peer. */
export const BULLMQ_VERSION = '6.7.12';

/** The version of what Tenon keeps in and beside BullMQ's keys and tables. */
export const FORMAT = 1;

/** How many jobs one command deletes, so that the server stays free for others. */
export const BATCH = 1000;

/** Redis or PostgreSQL: BullMQ's backend on shared connections, and the few operations that it lacks. */
export interface Server {
  readonly board: Board;
  /** Opens nothing. Here and below, names and ids are the escaped ones. */
  backend(queue: string, options?: BackendOptions): IQueueBackend;
  /** Changes when the server may have forgotten the limits of queues. */
  epoch(): number;
  /** Runs commands of a backend, and rejects within 5 s if the server does not answer. */
  call<T>(commands: () => Promise<T>): Promise<T>;
  /** Rings the alarm when the queue may have work, until the returned function is called. */
  watch(queue: string, alarm: Alarm): () => void;

  /** Adds jobs in order, and resolves to the id that BullMQ gives each. */
  add(queue: string, jobs: JobJson[]): Promise<string[]>;
  /** Makes a queue known to `counts` and `busyQueues`. */
  register(queue: string): Promise<void>;
  counts(): Promise<QueueCounts[]>;
  busyQueues(prefix: string): Promise<string[]>;
  ids(queue: string, list: JobList, offset: number, limit: number): Promise<string[]>;

  /** Extends leases, and says of each id whether its token still holds it. One left out is to be tried again. */
  renew(queue: string, ids: string[], tokens: string[], lease: number): Promise<Map<string, boolean>>;
  /** Writes a running job's notes and its count of attempts. False if the token no longer holds the job. */
  annotate(queue: string, id: string, token: string, notes: string, attempts: number): Promise<boolean>;
  /** Gives new data and a new time to a job that has not started, and drops its follower. */
  replace(queue: string, id: string, data: string, runAt: number): Promise<boolean>;
  /** The job that BullMQ will add when the running holder of this key has finished. */
  follower(queue: string, key: string): Promise<Follower | undefined>;
  /** Makes an unfinished job active under this token, whoever had it. */
  seize(queue: string, id: string, token: string): Promise<boolean>;
  /** The backend whose failed jobs are the cancelled ones. */
  cancelledBackend(queue: string): IQueueBackend;
  remove(queue: string, id: string): Promise<boolean>;
  clear(queue: string, state: Exclude<JobState, 'running'>): Promise<void>;
  prune(queue: string, state: FinishedState, keep: Retention): Promise<void>;
  close(): Promise<void>;
}
