import type { Logger } from '#core';
import { openSqlite, sqlitePath, whenUnlocked } from '#sqlite';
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
import { addJobs } from './add.js';
import { catchUp } from './advance.js';
import { SqliteBoard } from './board.js';
import { SqliteConsumer } from './consumer.js';
import { getJob, listJobs } from './inspect.js';
import { busyQueues, countJobs, setPaused } from './queues.js';
import { migrate } from './schema.js';
import { cancelJob, clearJobs, findTarget, removeJob, retryJob, type Target } from './steer.js';
import { Store } from './store.js';
import { Watcher } from './watcher.js';

export async function openSqliteDriver({ url, root, logger }: DriverOptions): Promise<QueueDriver> {
  const path = sqlitePath(url, root);
  const database = await openSqlite({ url, root, neededBy: 'the queue' });
  try {
    await whenUnlocked(() => {
      // A commit then outlives its process without waiting for the disk.
      database.exec('PRAGMA synchronous = NORMAL; PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 67108864');
      migrate(database, path);
    }, 4000);
  } catch (error) {
    database.close();
    throw error;
  }
  return new SqliteDriver(new Store(database, path), logger);
}

class SqliteDriver implements QueueDriver {
  readonly board: SqliteBoard;
  readonly #watcher: Watcher;

  constructor(
    private readonly store: Store,
    private readonly logger: Logger,
  ) {
    this.board = new SqliteBoard(store);
    this.#watcher = new Watcher(store, logger);
  }

  async add(jobs: readonly NewJob[]): Promise<string[]> {
    const [ids] = await this.store.write(() => addJobs(this.store, [jobs]));
    this.#watcher.wake(new Set(jobs.map((job) => job.queue)));
    return ids!;
  }

  consume(plan: WorkPlan, start: (job: ClaimedJob) => Attempt): Consumer {
    const consumer = new SqliteConsumer(this.store, plan, start, this.logger);
    this.#watcher.watch(consumer);
    return consumer;
  }

  get(id: string): Promise<StoredJob | undefined> {
    return this.#look(() => getJob(this.store, id));
  }

  list(queue: string, list: JobList, offset: number, limit: number): Promise<StoredJob[]> {
    return this.#look(() => listJobs(this.store, queue, list, offset, limit));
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
    await catchUp(this.store);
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

  async #look<T>(read: () => T): Promise<T> {
    await catchUp(this.store);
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
