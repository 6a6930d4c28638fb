import type { JobFailure, JobState, Outcome } from '../driver.js';
import type { Lease } from './leases.js';
import { tally } from './queues.js';
import type { Store } from './store.js';

export type Ended = readonly [Lease, Outcome];

/** Stores the outcomes of the attempts whose leases still hold. */
export function finish(store: Store, queue: string, ended: readonly Ended[], now: number): void {
  const complete = store.sql(
    `UPDATE jobs SET state = 'completed', finished_at = ?, result = ?, saved = NULL, lease = NULL
    WHERE seq = ? AND lease = ?`,
  );
  let completed = 0;
  for (const [lease, outcome] of ended) {
    if (outcome.kind !== 'completed') interrupt(store, queue, lease, outcome, now);
    else if (complete.run(now, outcome.result, lease.seq, lease.token).changes) completed++;
  }
  tally(store, queue, completed, 'running', 'completed');
}

function interrupt(
  store: Store,
  queue: string,
  lease: Lease,
  outcome: Exclude<Outcome, { kind: 'completed' }>,
  now: number,
) {
  const row = store
    .sql('SELECT failures, run_at, due_at FROM jobs WHERE seq = ? AND lease = ?')
    .get(lease.seq, lease.token) as { failures: string | null; run_at: number; due_at: number } | undefined;
  if (!row) return;
  const again = 'runAt' in outcome;
  const state: JobState = !again ? outcome.kind : outcome.runAt > now ? 'scheduled' : 'waiting';
  store
    .sql(
      `UPDATE jobs SET state = :state, run_at = :runAt, due_at = :dueAt, finished_at = :finishedAt,
      attempts = attempts - :refund, failures = :failures, lease = NULL WHERE seq = :seq`,
    )
    .run({
      seq: lease.seq,
      state,
      runAt: again ? outcome.runAt : row.run_at,
      // A job that is handed back at once keeps its place in line.
      dueAt: again && outcome.runAt ? outcome.runAt : row.due_at,
      finishedAt: again ? null : now,
      refund: Number(outcome.kind === 'released'),
      failures: 'failure' in outcome ? withFailure(row.failures, outcome.failure) : row.failures,
    });
  tally(store, queue, 1, 'running', state);
}

function withFailure(failures: string | null, failure: JobFailure): string {
  return JSON.stringify([...(JSON.parse(failures ?? '[]') as JobFailure[]), failure].slice(-10));
}
