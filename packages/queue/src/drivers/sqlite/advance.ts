import { PORTION, tally } from './queues.js';
import type { Store } from './store.js';

/** When time alone next makes a job of a row of `queues` waiting: it falls due, or its lease runs out. */
export const NEXT_CHANGE = `min(
  coalesce((SELECT min(due_at) FROM jobs WHERE queue = queues.name AND state = 'scheduled'), 1e16),
  coalesce((SELECT min(lease_until) FROM jobs WHERE queue = queues.name AND state = 'running'), 1e16))`;

/** Makes waiting the jobs whose time has come or whose lease has run out. True if there may be more. */
export function advance(store: Store, queue: string, now: number): boolean {
  const lost = store
    .sql(`UPDATE jobs SET state = 'waiting', lease = NULL WHERE queue = ? AND state = 'running' AND lease_until <= ?`)
    .run(queue, now);
  tally(store, queue, lost.changes, 'running', 'waiting');
  const due = store
    .sql(
      `UPDATE jobs SET state = 'waiting' WHERE seq IN (
        SELECT seq FROM jobs WHERE queue = ? AND state = 'scheduled' AND due_at <= ? ORDER BY due_at LIMIT ${PORTION})`,
    )
    .run(queue, now);
  tally(store, queue, due.changes, 'scheduled', 'waiting');
  return due.changes === PORTION;
}

/** Brings the stored states up to date for a reader, since a queue may have no worker that does. */
export async function catchUp(store: Store, queue?: string): Promise<void> {
  const now = Date.now();
  const select = `SELECT name FROM queues WHERE scheduled + running > 0 AND ${NEXT_CHANGE} <= ?`;
  const behind = (await store.read(() =>
    queue === undefined ? store.sql(select).all(now) : store.sql(`${select} AND name = ?`).all(now, queue),
  )) as { name: string }[];
  // On a full disk the jobs can still be looked at, in the states that they were left in.
  await Promise.allSettled(behind.map(({ name }) => store.writeAll(() => advance(store, name, now))));
}
