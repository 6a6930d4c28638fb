import { KEPT_FAILURES, type JobFailure, type JobState, type Outcome } from '../driver.js';
import type { Lease } from './leases.js';
import { tally } from './queues.js';
import type { Store } from './store.js';

export type Ended = readonly [Lease, Outcome];

/** Jobs of one claim with the same result, most often none, which one statement can complete. */
interface Completion {
  readonly token: number;
  readonly result: string;
  readonly seqs: number[];
}

/** Stores the outcomes of the attempts whose leases still hold. */
export function finish(store: Store, queue: string, ended: readonly Ended[], now: number): void {
  const completions: Completion[] = [];
  for (const [lease, outcome] of ended) {
    const last = completions.at(-1);
    if (outcome.kind !== 'completed') endOtherwise(store, queue, lease, outcome, now);
    else if (last?.token === lease.token && last.result === outcome.result) last.seqs.push(lease.seq);
    else completions.push({ token: lease.token, result: outcome.result, seqs: [lease.seq] });
  }
  tally(store, queue, complete(store, completions, now), 'running', 'completed');
}

function complete(store: Store, completions: Completion[], now: number): number {
  const statement = store.sql(
    `UPDATE jobs SET state = 'completed', finished_at = ?, result = ?, saved = NULL, lease = NULL
    WHERE seq IN (SELECT value FROM json_each(?)) AND lease = ?`,
  );
  let completed = 0;
  for (const { token, result, seqs } of completions) {
    completed += Number(statement.run(now, result, `[${seqs.join()}]`, token).changes);
  }
  return completed;
}

function endOtherwise(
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
  const again = outcome.kind === 'retry' || outcome.kind === 'released';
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
  return JSON.stringify([...(JSON.parse(failures ?? '[]') as JobFailure[]), failure].slice(-KEPT_FAILURES));
}
