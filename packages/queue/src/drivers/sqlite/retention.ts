import type { WorkPlan } from '../driver.js';
import { forgetEmptyQueues, PORTION, queueRow, tally } from './queues.js';
import type { Store } from './store.js';

type Keep = WorkPlan['keep'];

const OLDEST =
  'SELECT seq FROM jobs WHERE queue = ? AND state = ? AND finished_at <= ? ORDER BY finished_at, seq LIMIT ?';

/** Deletes the finished jobs that are too many or too old. True if there may be more. */
export function prune(store: Store, queue: string, keep: Keep, now: number): boolean {
  const row = queueRow(store, queue);
  let more = false;
  for (const state of ['completed', 'dead', 'cancelled'] as const) {
    if (!row?.[state]) continue;
    const { age, count } = keep[state === 'completed' ? state : 'dead'];
    const remove = (before: number, most: number) =>
      Number(store.sql(`DELETE FROM jobs WHERE seq IN (${OLDEST})`).run(queue, state, before, most).changes);
    let removed = row[state] > count ? remove(Number.MAX_SAFE_INTEGER, Math.min(row[state] - count, PORTION)) : 0;
    removed += remove(Math.max(now - age, 0), PORTION - removed);
    tally(store, queue, removed, state);
    more ||= removed === PORTION;
  }
  return more;
}

/** Leaves the queue's retention in the file, so that its jobs still age when no process works it any more. */
export function noteRetention(store: Store, { queue, keep }: WorkPlan): void {
  const text = JSON.stringify(keep, (_, value: unknown) => (value === Infinity ? Number.MAX_SAFE_INTEGER : value));
  store.sql('UPDATE queues SET keep = :text WHERE name = :queue AND keep IS NOT :text').run({ queue, text });
}

/** Prunes every queue, and drops what has expired or stands empty. */
export async function sweep(store: Store): Promise<void> {
  const queues = await store.write(() => {
    store.sql('DELETE FROM board WHERE expires_at <= ?').run(Date.now());
    forgetEmptyQueues(store);
    return store.sql('SELECT name FROM queues WHERE keep IS NOT NULL').all() as { name: string }[];
  });
  for (const { name } of queues) {
    await store.writeAll(() => {
      const row = store.sql('SELECT keep FROM queues WHERE name = ?').get(name) as { keep: string | null } | undefined;
      return !!row?.keep && prune(store, name, JSON.parse(row.keep) as Keep, Date.now());
    });
  }
}
