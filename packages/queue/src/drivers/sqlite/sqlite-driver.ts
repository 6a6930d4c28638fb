import { BootError, NewerFormatError, type Logger } from '#core';
import { openSqlite, sqlitePath, whenUnlocked, type SqliteDatabase } from '#sqlite';
import { queueOfId } from '../../queue-names.js';
import type {
  Attempt,
  ClaimedJob,
  Consumer,
  DriverOptions,
  JobList,
  JobState,
  NewJob,
  QueueCounts,
  QueueDriver,
  StoredJob,
  WorkPlan,
} from '../driver.js';
import { catchUp } from './advance.js';
import { SqliteBoard } from './board.js';
import { SqliteConsumer } from './consumer.js';
import { getJob, listJobs } from './inspect.js';
import { Intake } from './intake.js';
import { busyQueues, countJobs, setPaused } from './queues.js';
import { migrate } from './schema.js';
import { cancelJob, clearJobs, findTarget, removeJob, retryJob, type Target } from './steer.js';
import { Store } from './store.js';
import { Watcher } from './watcher.js';

const SETTINGS = `
  -- A commit outlives its process without waiting for the disk. Only a checkpoint waits, once in 32 MB.
  PRAGMA synchronous = NORMAL;
  PRAGMA wal_autocheckpoint = 8000;
  PRAGMA journal_size_limit = ${48 * 1024 * 1024};
  PRAGMA temp_store = MEMORY;`;

export async function openSqliteDriver({ url, root, logger }: DriverOptions): Promise<QueueDriver> {
  let database: SqliteDatabase | undefined;
  try {
    const path = sqlitePath(url, root);
    const opened = (database = await openSqlite({ url, root, neededBy: 'the queue' }));
    await whenUnlocked(() => {
      opened.exec(SETTINGS);
      migrate(opened, path);
    }, 4000);
    return new SqliteDriver(new Store(opened, path), logger);
  } catch (error) {
    database?.close();
    if (error instanceof BootError) throw error;
    const fix =
      error instanceof NewerFormatError
        ? 'Upgrade, or choose another file.'
        : 'Point the URL at a file that the queue may write.';
    throw new BootError([{ code: 'TENON_QUEUE_UNAVAILABLE', at: 'The queue', message: (error as Error).message, fix }]);
  }
}

/** Everything is in one file, which any number of processes on one machine can share. */
export class SqliteDriver implements QueueDriver {
  readonly board: SqliteBoard;
  readonly #watcher: Watcher;
  readonly #intake: Intake;

  constructor(
    private readonly store: Store,
    private readonly logger: Logger,
  ) {
    this.board = new SqliteBoard(store);
    this.#watcher = new Watcher(store, logger);
    this.#intake = new Intake(store, (queues) => this.#watcher.wake(queues));
  }

  add(jobs: readonly NewJob[]): Promise<string[]> {
    return this.#intake.add(jobs);
  }

  consume(plan: WorkPlan, start: (job: ClaimedJob) => Attempt): Consumer {
    const consumer = new SqliteConsumer(this.store, plan, start, this.logger);
    this.#watcher.watch(consumer);
    return consumer;
  }

  get(id: string): Promise<StoredJob | undefined> {
    return this.#look(() => getJob(this.store, id), queueOfId(id));
  }

  list(queue: string, list: JobList, offset: number, limit: number): Promise<StoredJob[]> {
    return this.#look(() => listJobs(this.store, queue, list, offset, limit), queue);
  }

  counts(): Promise<QueueCounts[]> {
    return this.#look(() => countJobs(this.store));
  }

  busyQueues(prefix: string): Promise<string[]> {
    return this.store.read(() => busyQueues(this.store, prefix));
  }

  cancel(id: string): Promise<boolean> {
    return this.#steer(id, cancelJob);
  }

  retry(id: string): Promise<boolean> {
    return this.#steer(id, retryJob);
  }

  remove(id: string): Promise<boolean> {
    return this.#steer(id, removeJob);
  }

  async clear(queue: string, states: readonly Exclude<JobState, 'running'>[]): Promise<void> {
    await clearJobs(this.store, queue, states);
    this.#watcher.recheck(queue);
  }

  async setPaused(queue: string, paused: boolean): Promise<void> {
    await this.store.write(() => setPaused(this.store, queue, paused));
    this.#watcher.recheck(queue);
  }

  async close(): Promise<void> {
    await this.#watcher.close();
    await this.store.close();
  }

  async #look<T>(read: () => T, queue?: string): Promise<T> {
    await catchUp(this.store, queue);
    return this.store.read(read);
  }

  async #steer(id: string, change: (store: Store, job: Target) => boolean): Promise<boolean> {
    const changed = await this.store.write(() => {
      const job = findTarget(this.store, id);
      return job && change(this.store, job) ? job : undefined;
    });
    if (changed) this.#watcher.recheck(changed.queue);
    return changed !== undefined;
  }
}
