import type { JobFailure, JobList, StoredJob } from '../driver.js';
import type { Store } from './store.js';

const COLUMNS = `id, queue, name, payload, terms, priority, run_at AS runAt, key, state, attempts, created_at AS createdAt,
  started_at AS startedAt, finished_at AS finishedAt, worker, progress, result, failures`;

const finished = (state: string) => ({
  where: `state = '${state}' AND finished_at IS NOT NULL`,
  order: 'finished_at DESC, seq DESC',
});

/** Each condition is that of an index, word for word, or SQLite would not use it. */
export const LISTS: Record<JobList, { where: string; order: string }> = {
  waiting: { where: `state = 'waiting'`, order: 'priority DESC, due_at, seq' },
  scheduled: { where: `state = 'scheduled'`, order: 'due_at, seq' },
  retrying: { where: `state = 'scheduled' AND failures IS NOT NULL`, order: 'due_at, seq' },
  running: { where: `state = 'running'`, order: 'started_at, priority DESC, due_at, seq' },
  completed: finished('completed'),
  dead: finished('dead'),
  cancelled: finished('cancelled'),
};

export function getJob(store: Store, id: string): StoredJob | undefined {
  const row = store.sql(`SELECT ${COLUMNS} FROM jobs WHERE id = ?`).get(id);
  return row ? toJob(row) : undefined;
}

export function listJobs(store: Store, queue: string, list: JobList, offset: number, limit: number): StoredJob[] {
  if (!Object.hasOwn(LISTS, list)) throw new RangeError(`There is no list of ${JSON.stringify(list)} jobs`);
  const { where, order } = LISTS[list];
  return store
    .sql(`SELECT ${COLUMNS} FROM jobs WHERE queue = ? AND ${where} ORDER BY ${order} LIMIT ? OFFSET ?`)
    .all(queue, limit, offset)
    .map(toJob);
}

function toJob(row: unknown): StoredJob {
  const present = Object.entries(row as object).filter(([, value]) => value !== null);
  const {
    key,
    failures = '[]',
    ...job
  } = Object.fromEntries(present) as Omit<StoredJob, 'failures'> & { failures?: string };
  return { ...job, ...(key && { key: JSON.parse(key) as string }), failures: JSON.parse(failures) as JobFailure[] };
}
