// What BullMQ has no command for.
import { JOB_STATES, type JobList } from '../../driver.js';
import { BATCH, type FinishedState } from '../server.js';

/** Which rows are in each list. `now` is a whole number of epoch milliseconds. */
function conditionOf(list: JobList, now: number): string {
  return {
    waiting: `(state = 'waiting' OR state = 'delayed' AND process_at_ms <= ${now})`,
    scheduled: `state = 'delayed' AND process_at_ms > ${now}`,
    retrying: `state = 'delayed' AND process_at_ms > ${now} AND attempts_started > 0`,
    running: `state = 'active'`,
    completed: `state = 'completed'`,
    dead: `state = 'failed' AND failed_reason <> 'cancelled'`,
    cancelled: `state = 'failed' AND failed_reason = 'cancelled'`,
  }[list];
}

const ORDERS: Partial<Record<JobList, string>> = {
  waiting: 'priority, seq',
  scheduled: 'process_at_ms, seq',
  retrying: 'process_at_ms, seq',
  running: 'processed_at_ms, seq',
};

/** Values: queue, offset, limit. */
export function selectIds(list: JobList): string {
  const order = ORDERS[list] ?? 'finished_at_ms DESC, seq DESC';
  return `SELECT id FROM job WHERE queue = $1 AND ${conditionOf(list, Date.now())} ORDER BY ${order} OFFSET $2 LIMIT $3`;
}

export function selectCounts(): string {
  const now = Date.now();
  const counts = JOB_STATES.map((state) => `(count(*) FILTER (WHERE ${conditionOf(state, now)}))::int AS ${state}`);
  return `
    SELECT queue AS name, field IS NOT NULL AS paused, ${JOB_STATES.map((state) => `coalesce(${state}, 0) AS ${state}`).join()}
    FROM (SELECT queue, ${counts.join()} FROM job GROUP BY queue) counts
    FULL JOIN (SELECT queue, field FROM meta WHERE field = 'paused' AND value = '1') paused USING (queue)`;
}

/** Deletes the rows whose ids a query gives, with the keys that they hold. Values: queue, and the query's own. */
function deleting(ids: string): string {
  return `
    WITH gone AS (
      DELETE FROM job WHERE queue = $1 AND id = ANY(ARRAY(${ids})) AND state <> 'active' RETURNING id, dedup_id
    )
    SELECT CASE WHEN dedup_id IS NOT NULL THEN dedup_on_removal($1, id, dedup_id) END FROM gone`;
}

/** Values: queue, id. */
export const DELETE_ONE = deleting('SELECT $2::text');

/** Values: queue. */
export function deleteSome(list: JobList): string {
  return deleting(`SELECT id FROM job WHERE queue = $1 AND ${conditionOf(list, Date.now())} LIMIT ${BATCH} FOR UPDATE`);
}

/** Values: queue, the time before which jobs go, how many stay at most. */
export function pruneSome(state: FinishedState): string {
  const finished = `SELECT id FROM job WHERE queue = $1 AND ${conditionOf(state, 0)}`;
  return deleting(`
    SELECT id FROM job WHERE queue = $1 AND ${conditionOf(state, 0)} AND id = ANY(ARRAY(
      (${finished} AND finished_at_ms <= $2 LIMIT ${BATCH})
      UNION (${finished} ORDER BY finished_at_ms DESC, seq DESC OFFSET $3 LIMIT ${BATCH})
    )) FOR UPDATE SKIP LOCKED`);
}

/** Steps from one queue's name to the next in an index, and so reads one row for each queue. Values: prefix. */
export const BUSY_QUEUES = `
  WITH RECURSIVE ${['waiting', 'delayed', 'active']
    .map(
      (state) => `${state}(found) AS (
        SELECT min(queue) FROM job WHERE state = '${state}'
        UNION ALL
        SELECT (SELECT min(queue) FROM job WHERE state = '${state}' AND queue > found) FROM ${state} WHERE found IS NOT NULL
      )`,
    )
    .join()}
  SELECT found AS name FROM (TABLE waiting UNION TABLE delayed UNION TABLE active) queues WHERE starts_with(found, $1)`;

/**
 * BullMQ's own renewal waits for locked rows, and so deadlocks with its check for stalled jobs. This one leaves them
 * for the next heartbeat. Values: queue, ids, tokens, the new end of the leases.
 */
export const RENEW = `
  WITH claim AS (SELECT * FROM unnest($2::text[], $3::text[]) AS claim(id, lock_token)),
  ours AS (SELECT id FROM job JOIN claim USING (id, lock_token) WHERE queue = $1 AND state = 'active'),
  renewed AS (
    UPDATE job SET locked_until_ms = $4 WHERE queue = $1 AND id = ANY(ARRAY(
      SELECT id FROM job JOIN claim USING (id, lock_token) WHERE queue = $1 AND state = 'active'
      FOR NO KEY UPDATE OF job SKIP LOCKED
    )) RETURNING id
  )
  SELECT id, true AS held FROM renewed UNION ALL (SELECT id, false FROM claim EXCEPT SELECT id, false FROM ours)`;

/** Values: queue, id, token, notes, attempts. */
export const ANNOTATE = `
  UPDATE job SET progress = $4, attempts_started = $5
  WHERE queue = $1 AND id = $2 AND state = 'active' AND lock_token = $3 RETURNING id`;

/** Values: queue, id, data, time. */
export const REPLACE = `
  WITH replaced AS (
    UPDATE job SET data = $3, state = 'delayed', process_at_ms = $4, progress = NULL, attempts_started = 0
    WHERE queue = $1 AND id = $2 AND state IN ('waiting', 'delayed') RETURNING dedup_id
  ), dropped AS (DELETE FROM dedup_next WHERE queue = $1 AND dedup_id IN (TABLE replaced))
  SELECT pg_notify('bullmq_jobs', $1) FROM replaced`;

/** Adding a finished job's id again gives that job its key back, and BullMQ never frees it. Values: queue, keys. */
export const FREE_KEYS = `
  DELETE FROM dedup USING job
  WHERE dedup.queue = $1 AND dedup.dedup_id = ANY($2) AND job.queue = $1 AND job.id = dedup.job_id
    AND job.state IN ('completed', 'failed')
  RETURNING dedup.dedup_id AS key`;

/** Values: queue, key. */
export const FOLLOWER = `
  SELECT payload->>'jobId' AS id, payload->'data' AS data FROM dedup_next WHERE queue = $1 AND dedup_id = $2`;

/** Values: queue, id, token, now. */
export const SEIZE = `
  UPDATE job SET state = 'active', lock_token = $3, locked_until_ms = $4::bigint + 10000, failed_reason = 'cancelled'
  WHERE queue = $1 AND id = $2 AND state IN ('waiting', 'delayed', 'active') RETURNING id`;
