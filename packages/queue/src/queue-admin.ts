import { BuiltIn, toCount } from '#core';
import { CronTable, type CronStatus } from './cron/cron-table.js';
import { Connections } from './drivers/connections.js';
import { JOB_LISTS, type JobList, type QueueCounts } from './drivers/driver.js';
import { toStatus, type JobStatus } from './job-status.js';
import { QueueSettings } from './options.js';
import { checkQueueName } from './queue-names.js';
import { Roster, type ThroughputMinute, type WorkerCommand, type WorkerStatus } from './worker/roster.js';

/** How many jobs a queue has in each state. */
export interface QueueStats extends QueueCounts {
  readonly connection: string;
}

interface On {
  /** Default: `'default'`. */
  connection?: string;
}

const EMPTY = { paused: false, waiting: 0, scheduled: 0, running: 0, completed: 0, dead: 0, cancelled: 0 };

/** Looks at whole queues and their workers, and steers them. What it does holds for every process. */
@BuiltIn()
export class QueueAdmin {
  /** @internal */
  constructor(
    private readonly connections: Connections,
    private readonly settings: QueueSettings,
    private readonly roster: Roster,
    private readonly table: CronTable,
  ) {}

  /** The app's own queues, and any other that holds a job. */
  async stats(): Promise<QueueStats[]> {
    const own = this.settings.queues.filter((name) => !name.endsWith('*'));
    const stats = this.connections.all.map(async ([connection, driver]) => {
      const empty = connection === 'default' ? own.map((name) => ({ name, ...EMPTY })) : [];
      const byName = new Map([...empty, ...(await driver.counts())].map((counts) => [counts.name, counts]));
      return [...byName.keys()].sort().map((name) => ({ ...byName.get(name)!, connection }));
    });
    return (await Promise.all(stats)).flat();
  }

  /** A page of a queue's jobs in one state. `'retrying'` lists the scheduled ones that have failed before. */
  async list(
    queue: string,
    state: JobList,
    options: On & { offset?: number; limit?: number } = {},
  ): Promise<JobStatus[]> {
    const { connection = 'default', offset = 0, limit = 50 } = options;
    if (!JOB_LISTS.includes(state))
      throw new RangeError(`There is no state "${state}". Known: ${JOB_LISTS.join(', ')}`);
    const jobs = await this.#driver(queue, options).list(
      queue,
      state,
      toCount(offset, 'offset', 0),
      toCount(limit, 'limit'),
    );
    return jobs.map((job) => toStatus(job, connection));
  }

  /** No further job of the queue starts. Those that are running finish. */
  async pause(queue: string, on?: On): Promise<void> {
    await this.#driver(queue, on).setPaused(queue, true);
  }

  async resume(queue: string, on?: On): Promise<void> {
    await this.#driver(queue, on).setPaused(queue, false);
  }

  /** Deletes the jobs that are waiting or scheduled. */
  async drain(queue: string, on?: On): Promise<void> {
    await this.#driver(queue, on).clear(queue, ['waiting', 'scheduled']);
  }

  /** Deletes every job that is not running. */
  async wipe(queue: string, on?: On): Promise<void> {
    await this.#driver(queue, on).clear(queue, ['waiting', 'scheduled', 'completed', 'dead', 'cancelled']);
  }

  /** Gives the jobs that are dead now all their attempts again. Resolves to how many. */
  async retryDead(queue: string, on?: On): Promise<number> {
    const driver = this.#driver(queue, on);
    // Listed first, or those that die again at once would be retried without end.
    const ids = new Set<string>();
    for (let offset = 0, page; (page = await driver.list(queue, 'dead', offset, 500)).length > 0; offset += 500) {
      for (const { id } of page) ids.add(id);
    }
    let retried = 0;
    for (const id of [...ids].reverse()) if (await driver.retry(id)) retried++;
    return retried;
  }

  /** The workers that have been heard from lately. */
  workers(): Promise<WorkerStatus[]> {
    return this.roster.workers();
  }

  /** Pauses, resumes or stops a worker, within about a second. False if there is no such worker. */
  tellWorker(id: string, command: WorkerCommand): Promise<boolean> {
    return this.roster.tell(id, command);
  }

  /** How many attempts completed and failed in each of the last 60 minutes, oldest first. */
  throughput(): Promise<ThroughputMinute[]> {
    return this.roster.throughput();
  }

  /** The app's `@Cron` entries. */
  cron(): CronStatus[] {
    return this.table.statuses();
  }

  #driver(queue: string, { connection }: On = {}) {
    checkQueueName(queue);
    return this.connections.get(connection);
  }
}
