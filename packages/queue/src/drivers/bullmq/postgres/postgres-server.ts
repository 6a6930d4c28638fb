import type { IQueueBackend, JobJson } from 'bullmq';
import { loadPeer, type Alarm } from '#core';
import type { Board, DriverOptions, JobList, JobState, QueueCounts, Retention } from '../../driver.js';
import { BATCH, type BackendOptions, type BullMq, type FinishedState, type Follower, type Server } from '../server.js';
import { JobListener } from './job-listener.js';
import { postgresBoard } from './postgres-board.js';
import { PostgresLink } from './postgres-link.js';
import { prepareSchema } from './schema.js';
import * as sql from './statements.js';

export async function openPostgresServer(bullmq: BullMq, { url, namespace }: DriverOptions): Promise<Server> {
  const { Client } = await loadPeer('pg', 'A queue on PostgreSQL', async () => (await import('pg')).default);
  const schema = `tenon_${namespace}`;
  const link = new PostgresLink(bullmq, Client, url, schema);
  try {
    // Outside the pool, because an upgrade may take longer than a call is allowed.
    const client = await link.connect();
    await prepareSchema(bullmq, client, schema).finally(() => client.end());
    await link.call(() => link.shared.waitUntilReady());
    return new PostgresServer(bullmq, link);
  } catch (error) {
    await link.close();
    throw error;
  }
}

class PostgresServer implements Server {
  readonly board: Board;
  readonly #listener: JobListener;

  constructor(
    private readonly bullmq: BullMq,
    private readonly link: PostgresLink,
  ) {
    this.board = postgresBoard(link);
    this.#listener = new JobListener(link);
  }

  /** `createPostgresBackend` would open a pool for each queue. */
  backend(queue: string, options: BackendOptions = {}): IQueueBackend {
    return new this.bullmq.PostgresQueueBackend(this.link.shared, queue, { ...options, connection: {} }, false);
  }

  cancelledBackend(queue: string): IQueueBackend {
    return this.backend(queue);
  }

  epoch(): number {
    return 0;
  }

  call<T>(commands: () => Promise<T>): Promise<T> {
    return this.link.call(commands);
  }

  watch(queue: string, alarm: Alarm): () => void {
    return this.#listener.add(queue, alarm);
  }

  async add(queue: string, jobs: JobJson[]): Promise<string[]> {
    const ids = await this.call(() => this.backend(queue).addJobs(jobs.map((job) => ({ job, jobId: job.id }))));
    const skipped = jobs.filter((job, index) => ids[index] !== job.id);
    if (skipped.length === 0) return ids;
    const keys = skipped.map((job) => job.deduplicationId);
    const freed = new Set((await this.link.query<{ key: string }>(sql.FREE_KEYS, queue, keys)).map(({ key }) => key));
    if (freed.size === 0) return ids;
    const again = skipped.filter((job) => freed.has(job.deduplicationId!));
    const added = await this.add(queue, again);
    return jobs.map((job, index) => added[again.indexOf(job)] ?? ids[index]!);
  }

  /** The table of jobs already says which queues there are. */
  async register(): Promise<void> {}

  counts(): Promise<QueueCounts[]> {
    return this.link.query(sql.selectCounts());
  }

  async busyQueues(prefix: string): Promise<string[]> {
    return (await this.link.query<{ name: string }>(sql.BUSY_QUEUES, prefix)).map(({ name }) => name);
  }

  async ids(queue: string, list: JobList, offset: number, limit: number): Promise<string[]> {
    return (await this.link.query<{ id: string }>(sql.selectIds(list), queue, offset, limit)).map(({ id }) => id);
  }

  async renew(queue: string, ids: string[], tokens: string[], lease: number): Promise<Map<string, boolean>> {
    const rows = await this.link.urgently<{ id: string; held: boolean }>(
      sql.RENEW,
      queue,
      ids,
      tokens,
      Date.now() + lease,
    );
    return new Map(rows.map(({ id, held }) => [id, held]));
  }

  async annotate(queue: string, id: string, token: string, notes: string, attempts: number): Promise<boolean> {
    return (await this.#count(sql.ANNOTATE, queue, id, token, notes, attempts)) > 0;
  }

  async replace(queue: string, id: string, data: string, runAt: number): Promise<boolean> {
    return (await this.#count(sql.REPLACE, queue, id, data, runAt)) > 0;
  }

  async follower(queue: string, key: string): Promise<Follower | undefined> {
    return (await this.link.query<Follower>(sql.FOLLOWER, queue, key))[0];
  }

  async seize(queue: string, id: string, token: string): Promise<boolean> {
    return (await this.#count(sql.SEIZE, queue, id, token, Date.now())) > 0;
  }

  async remove(queue: string, id: string): Promise<boolean> {
    return (await this.#count(sql.DELETE_ONE, queue, id)) > 0;
  }

  async clear(queue: string, state: Exclude<JobState, 'running'>): Promise<void> {
    while ((await this.#count(sql.deleteSome(state), queue)) === BATCH);
  }

  async prune(queue: string, state: FinishedState, { age, count }: Retention): Promise<void> {
    const before = Math.max(Math.floor(Date.now() - age), 0);
    while ((await this.#count(sql.pruneSome(state), queue, before, Math.min(count, 2 ** 31))) >= BATCH);
  }

  close(): Promise<void> {
    return this.link.close();
  }

  async #count(statement: string, ...values: unknown[]): Promise<number> {
    return (await this.link.query(statement, ...values)).length;
  }
}
