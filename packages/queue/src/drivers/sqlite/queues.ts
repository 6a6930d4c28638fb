import { JOB_STATES, type JobState, type QueueCounts } from '../driver.js';
import type { Store } from './store.js';

/** The most rows that one statement moves or deletes, so that no commit holds the file or the event loop for long. */
export const PORTION = 2000;

const TOTAL = JOB_STATES.join(' + ');

export interface QueueRow extends Record<JobState, number> {
  paused: number;
  window_ends: number;
  window_starts: number;
}

export function queueRow(store: Store, queue: string): QueueRow | undefined {
  return store
    .sql(`SELECT paused, window_ends, window_starts, ${JOB_STATES.join()} FROM queues WHERE name = ?`)
    .get(queue) as QueueRow | undefined;
}

/**
 * Records that jobs have changed state, came (no `from`) or went (no `to`). Whatever changes a state calls this in
 * the same commit, which spares counting rows. A trigger would do it once per row, and not once per batch.
 */
export function tally(store: Store, queue: string, count: number | bigint, from?: JobState, to?: JobState): void {
  if (!count || from === to) return;
  const changes = [from && `${from} = ${from} - :count`, to && `${to} = ${to} + :count`].filter(Boolean);
  store.sql(`UPDATE queues SET ${changes.join()} WHERE name = :queue`).run({ queue, count });
}

export function countJobs(store: Store): QueueCounts[] {
  const rows = store
    .sql(`SELECT name, paused, ${JOB_STATES.join()} FROM queues WHERE paused OR ${TOTAL} > 0 ORDER BY name`)
    .all() as QueueCounts[];
  return rows.map((row) => ({ ...row, paused: Boolean(row.paused) }));
}

export function busyQueues(store: Store, prefix: string): string[] {
  const rows = store
    .sql(
      `SELECT name FROM queues
      WHERE name >= :prefix AND name < :prefix || char(0x10FFFF) AND waiting + scheduled + running > 0`,
    )
    .all({ prefix }) as { name: string }[];
  return rows.map((row) => row.name);
}

export function setPaused(store: Store, queue: string, paused: boolean): void {
  store
    .sql('INSERT INTO queues (name, paused) VALUES (?, ?) ON CONFLICT DO UPDATE SET paused = excluded.paused')
    .run(queue, Number(paused));
}

export function forgetEmptyQueues(store: Store): void {
  store.sql(`DELETE FROM queues WHERE NOT paused AND ${TOTAL} = 0 AND window_ends < ?`).run(Date.now());
}

export function openQueue(store: Store, queue: string): void {
  store.sql('INSERT OR IGNORE INTO queues (name) VALUES (?)').run(queue);
}
