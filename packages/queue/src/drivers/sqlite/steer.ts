import { scheduledFirst, type JobState } from '../driver.js';
import { holderOf } from './add.js';
import { catchUp } from './advance.js';
import { LISTS } from './inspect.js';
import { PORTION, tally } from './queues.js';
import { BLOCKED } from './schema.js';
import type { Store } from './store.js';

export interface Target {
  seq: number;
  queue: string;
  state: JobState;
  key: string | null;
  due_at: number;
  finished_at: number | null;
}

export function findTarget(store: Store, id: string): Target | undefined {
  return store.sql('SELECT seq, queue, state, key, due_at, finished_at FROM jobs WHERE id = ?').get(id) as
    Target | undefined;
}

/** A running job loses its lease with this, which is how its worker finds out. */
export function cancelJob(store: Store, job: Target): boolean {
  if (job.finished_at !== null) return false;
  store
    .sql(`UPDATE jobs SET state = 'cancelled', finished_at = ?, lease = NULL WHERE seq = ?`)
    .run(Date.now(), job.seq);
  tally(store, job.queue, 1, job.state, 'cancelled');
  return true;
}

export function retryJob(store: Store, { seq, queue, state, key, due_at }: Target): boolean {
  const revives = state === 'dead' || state === 'cancelled';
  if (revives ? key !== null && holderOf(store, queue, key) : state !== 'scheduled' || due_at === BLOCKED) return false;
  store
    .sql(
      `UPDATE jobs SET state = 'waiting', run_at = 0, due_at = ?, finished_at = NULL, attempts = iif(?, 0, attempts)
      WHERE seq = ?`,
    )
    .run(Date.now(), Number(revives), seq);
  tally(store, queue, 1, state, 'waiting');
  return true;
}

export function removeJob(store: Store, job: Target): boolean {
  if (job.state === 'running') return false;
  store.sql('DELETE FROM jobs WHERE seq = ?').run(job.seq);
  tally(store, job.queue, 1, job.state);
  return true;
}

/** Jobs that are added while it deletes are spared, or a busy producer could keep it going without end. */
export async function clearJobs(store: Store, queue: string, states: readonly JobState[]): Promise<void> {
  const began = await store.write(Date.now);
  await catchUp(store, queue);
  for (const state of scheduledFirst(states)) {
    await store.writeAll(() => {
      const { changes } = store
        .sql(
          `DELETE FROM jobs WHERE seq IN (
            SELECT seq FROM jobs WHERE queue = ? AND ${LISTS[state].where} AND created_at <= ? LIMIT ${PORTION})`,
        )
        .run(queue, began);
      tally(store, queue, changes, state);
      return changes === PORTION;
    });
  }
}
