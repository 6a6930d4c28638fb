import type { IQueueBackend, JobJson, RedisConnection as BullConnection } from 'bullmq';
import { NewerFormatError, type Alarm } from '#core';
import { isRedisUrl, loadRedis, RedisConnection } from '#redis';
import type { Board, DriverOptions, JobList, JobState, QueueCounts, Retention } from '../../driver.js';
import {
  BATCH,
  FORMAT,
  type BackendOptions,
  type BullMq,
  type FinishedState,
  type Follower,
  type Server,
} from '../server.js';
import { MarkerWatch } from './marker-watch.js';
import { redisBoard } from './redis-board.js';
import { delayedScore, dueScore, FINISHED_SETS, readIds } from './redis-lists.js';
import { ANNOTATE, BUSY_QUEUES, COUNTS, PRUNE, REGISTER, REPLACE, SEIZE } from './scripts.js';

/** How long an empty queue stays listed. It is listed as its jobs are sent, which may be before they arrive. */
const GRACE = 300_000;

type CountsRow = [string, number, number, number, number, number, number, number];

export async function openRedisServer(bullmq: BullMq, { url, namespace, logger }: DriverOptions): Promise<Server> {
  if (!isRedisUrl(url)) {
    throw new Error('The URL must be redis://[user:password@]host[:port][/database], with its parts percent-encoded');
  }
  const Redis = await loadRedis('A queue on Redis');
  const connection = new RedisConnection(Redis, { url, logger });
  const prefix = `${namespace}:jobs`;
  try {
    const shared = await connection.run(async (redis) => {
      await redis.setnx(`${prefix}:format`, FORMAT);
      const found = Number(await redis.get(`${prefix}:format`));
      if (found > FORMAT) throw new NewerFormatError('The queue in Redis', found, FORMAT);
      const ready = new bullmq.RedisConnection(redis, { shared: true, blocking: false });
      // It repeats the client's errors, which are logged already.
      await ready.on('error', () => {}).client;
      return ready;
    });
    const markers = new MarkerWatch(connection, () => new RedisConnection(Redis, { url }), prefix);
    return new RedisServer(bullmq, connection, shared, markers, prefix, redisBoard(connection, `${namespace}:board`));
  } catch (error) {
    connection.close();
    throw error;
  }
}

class RedisServer implements Server {
  #reconnections = 0;

  constructor(
    private readonly bullmq: BullMq,
    private readonly connection: RedisConnection,
    private readonly shared: BullConnection,
    private readonly markers: MarkerWatch,
    private readonly prefix: string,
    readonly board: Board,
  ) {
    shared.on('ready', () => this.#reconnections++);
  }

  backend(queue: string, options: BackendOptions = {}, failedSet = 'failed'): IQueueBackend {
    const { bullmq, prefix, shared } = this;
    const toKey = (name: string) => this.#base(queue) + (name === 'failed' ? failedSet : name);
    const keys = { ...new bullmq.QueueKeys(prefix).getKeys(queue), failed: toKey('failed') };
    const settings = { ...options, prefix, connection: {} };
    return new bullmq.RedisQueueBackend(shared, queue, keys, toKey, settings, undefined, false);
  }

  cancelledBackend(queue: string): IQueueBackend {
    return this.backend(queue, {}, FINISHED_SETS.cancelled);
  }

  epoch(): number {
    return this.#reconnections;
  }

  call<T>(commands: () => Promise<T>): Promise<T> {
    return this.connection.run(commands);
  }

  watch(queue: string, alarm: Alarm): () => void {
    return this.markers.add(queue, alarm);
  }

  /** Not as a pipeline, for which Redis would stand idle until the last job is encoded. */
  add(queue: string, jobs: JobJson[]): Promise<string[]> {
    const backend = this.backend(queue);
    return this.call(() => Promise.all(jobs.map((job) => backend.addJob(job, job.id))));
  }

  async register(queue: string): Promise<void> {
    await this.#eval(REGISTER, `${this.prefix}:`, queue, Date.now());
  }

  async counts(): Promise<QueueCounts[]> {
    const rows = await this.#eval<CountsRow[]>(COUNTS, `${this.prefix}:`, dueScore(), Date.now() - GRACE);
    return rows.map(([name, paused, waiting, scheduled, running, completed, dead, cancelled]) => {
      return { name, paused: paused === 1, waiting, scheduled, running, completed, dead, cancelled };
    });
  }

  busyQueues(prefix: string): Promise<string[]> {
    return this.#eval(BUSY_QUEUES, `${this.prefix}:`, prefix, Date.now() - GRACE);
  }

  ids(queue: string, list: JobList, offset: number, limit: number): Promise<string[]> {
    return this.connection.run((redis) => readIds(redis, this.#base(queue), list, offset, limit));
  }

  async renew(queue: string, ids: string[], tokens: string[], lease: number): Promise<Map<string, boolean>> {
    const refused = new Set(await this.call(() => this.backend(queue).extendLocks(ids, tokens, lease)));
    return new Map(ids.map((id) => [id, !refused.has(id)]));
  }

  async annotate(queue: string, id: string, token: string, notes: string, attempts: number): Promise<boolean> {
    return (await this.#eval(ANNOTATE, this.#base(queue), id, token, notes, attempts)) === 1;
  }

  async replace(queue: string, id: string, data: string, runAt: number): Promise<boolean> {
    return (await this.#eval(REPLACE, this.#base(queue), id, data, delayedScore(runAt))) === 1;
  }

  async follower(queue: string, key: string): Promise<Follower | undefined> {
    const [id, data] = await this.connection.run((redis) =>
      redis.hmget(`${this.#base(queue)}dn:${key}`, 'jid', 'data'),
    );
    return id ? { id, data: JSON.parse(data!) as Follower['data'] } : undefined;
  }

  async seize(queue: string, id: string, token: string): Promise<boolean> {
    return (await this.#eval(SEIZE, this.#base(queue), id, token)) === 1;
  }

  remove(queue: string, id: string): Promise<boolean> {
    const base = this.#base(queue);
    return this.connection.run(async (redis) => {
      // Without a slash it is no job's id, and could name one of the queue's own keys.
      if (!id.includes('/') || !(await redis.exists(base + id))) return false;
      const [removed] = await Promise.all([this.backend(queue).remove(id, false), redis.zrem(`${base}cancelled`, id)]);
      return removed === 1;
    });
  }

  async clear(queue: string, state: Exclude<JobState, 'running'>): Promise<void> {
    if (state !== 'waiting' && state !== 'scheduled') return this.#clean(queue, FINISHED_SETS[state]);
    if (state === 'waiting') for (const set of ['wait', 'prioritized']) await this.#clean(queue, set);
    const backend = this.backend(queue);
    const [min, max] = state === 'waiting' ? [0, dueScore()] : [dueScore() + 1, '+inf'];
    const removeSome = () =>
      this.connection.run(async (redis) => {
        const ids = await redis.zrangebyscore(`${this.#base(queue)}delayed`, min, max, 'LIMIT', 0, BATCH);
        return (await Promise.all(ids.map((id) => backend.remove(id, false)))).length;
      });
    while ((await removeSome()) === BATCH);
  }

  async prune(queue: string, state: FinishedState, { age, count }: Retention): Promise<void> {
    const set = FINISHED_SETS[state];
    const before = Math.max(Date.now() - age, 0);
    const pruneSome = () => this.#eval<number>(PRUNE, this.#base(queue), set, before, Math.min(count, 2 ** 31), BATCH);
    while ((await pruneSome()) === BATCH);
  }

  async close(): Promise<void> {
    this.markers.close();
    await this.shared.close();
    this.connection.close();
  }

  async #clean(queue: string, set: string): Promise<void> {
    const backend = this.backend(queue);
    const cleanSome = () => this.call(() => backend.cleanJobsByState(set, Number.MAX_SAFE_INTEGER, BATCH));
    while ((await cleanSome()).length === BATCH);
  }

  #base(queue: string): string {
    return `${this.prefix}:${queue}:`;
  }

  #eval<T>(script: string, key: string, ...args: (string | number)[]): Promise<T> {
    return this.connection.run((redis) => redis.eval(script, 1, key, ...args) as Promise<T>);
  }
}
