import type { JobState, WorkPlan } from '../driver.js';
import type { Store } from './store.js';

/** One claim of one job. The token is new with each claim, and a write that names an old one changes nothing. */
export interface Lease {
  readonly seq: number;
  readonly token: number;
}

export function renew(store: Store, { queue, lease }: WorkPlan, held: Iterable<Lease>, now: number): void {
  store
    .sql(
      `UPDATE jobs SET lease_until = ?
      WHERE queue = ? AND state = 'running' AND lease IN (SELECT value FROM json_each(?))`,
    )
    .run(now + lease, queue, tokensOf(held));
}

/** Those of the leases that no longer hold, each with the reason. */
export function broken<T extends Lease>(store: Store, queue: string, held: T[]): [T, 'cancelled' | 'lost'][] {
  const { seqs } = store
    .sql(`SELECT json_group_array(json_array(seq, lease)) AS seqs FROM jobs WHERE queue = ? AND state = 'running'`)
    .get(queue) as { seqs: string };
  const tokens = new Map(JSON.parse(seqs) as [number, number][]);
  return held
    .filter(({ seq, token }) => tokens.get(seq) !== token)
    .map((lease) => {
      const row = store.sql('SELECT state FROM jobs WHERE seq = ?').get(lease.seq) as { state: JobState } | undefined;
      return [lease, !row || row.state === 'cancelled' ? 'cancelled' : 'lost'];
    });
}

export function update(store: Store, { seq, token }: Lease, change: { progress?: number; saved?: string }): boolean {
  const { changes } = store
    .sql('UPDATE jobs SET progress = coalesce(?, progress), saved = coalesce(?, saved) WHERE seq = ? AND lease = ?')
    .run(change.progress ?? null, change.saved ?? null, seq, token);
  return changes > 0;
}

function tokensOf(held: Iterable<Lease>): string {
  return JSON.stringify([...new Set(Array.from(held, (lease) => lease.token))]);
}
