import type { WorkPlan } from '../driver.js';
import { NEXT_CHANGE } from './advance.js';
import { PORTION, queueRow, tally, type QueueRow } from './queues.js';
import type { Store } from './store.js';

export type ClaimedRow = [
  seq: number,
  id: string,
  name: string,
  payload: string,
  terms: string,
  attempts: number,
  dueAt: number,
  saved: string | null,
];

const NEXT = `FROM jobs WHERE queue = ? AND state = 'waiting' ORDER BY priority DESC, due_at, seq LIMIT ?`;

/** Takes as many jobs as the queue's limits allow, up to `most`, under one lease token. */
export function claim(store: Store, plan: WorkPlan, lease: number, most: number, now: number): ClaimedRow[] {
  const { queue, throttle } = plan;
  const row = queueRow(store, queue);
  const count = row ? Math.min(room(row, plan), allowance(row, plan, now), most, PORTION) : 0;
  if (count <= 0) return [];

  const select = store.sql(`SELECT seq, id, name, payload, terms, attempts + 1, due_at, saved ${NEXT}`);
  // Arrays are much quicker to make than objects, where the library can.
  select.setReturnArrays?.(true);
  const rows = select.all(queue, count);
  store
    .sql(
      `UPDATE jobs SET state = 'running', attempts = attempts + 1, started_at = ?, worker = ?, lease = ?, lease_until = ?
      WHERE seq IN (SELECT seq ${NEXT})`,
    )
    .run(now, plan.worker, lease, now + plan.lease, queue, count);
  tally(store, queue, rows.length, 'waiting', 'running');
  if (throttle) {
    const [ends, starts] = row!.window_ends > now ? [row!.window_ends, row!.window_starts] : [now + throttle.per, 0];
    store
      .sql('UPDATE queues SET window_ends = ?, window_starts = ? WHERE name = ?')
      .run(ends, starts + rows.length, queue);
  }
  return rows.map((job) => (Array.isArray(job) ? job : Object.values(job as object)) as ClaimedRow);
}

/** When a worker should next write, if nothing changes meanwhile. Only reads, so an idle worker takes no lock. */
export function nextChance(store: Store, plan: WorkPlan, now: number): number {
  const row = store
    .sql(
      `SELECT paused, waiting, running, window_ends, window_starts, ${NEXT_CHANGE} AS next FROM queues WHERE name = ?`,
    )
    .get(plan.queue) as (QueueRow & { next: number }) | undefined;
  if (!row) return Infinity;
  if (room(row, plan) <= 0) return row.next;
  return allowance(row, plan, now) > 0 ? now : Math.min(row.window_ends, row.next);
}

function room(row: QueueRow, { concurrency }: WorkPlan): number {
  return row.paused ? 0 : Math.min(row.waiting, concurrency - row.running);
}

function allowance(row: QueueRow, { throttle }: WorkPlan, now: number): number {
  return throttle ? throttle.limit - (row.window_ends > now ? row.window_starts : 0) : Infinity;
}
