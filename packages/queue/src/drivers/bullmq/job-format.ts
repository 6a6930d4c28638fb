import { createHash } from 'node:crypto';
import type { JobJson } from 'bullmq';
import { queueOfId } from '../../queue-names.js';
import type { JobFailure, JobState, NewJob, StoredJob } from '../driver.js';

/** BullMQ runs low numbers first, and 0 before them all. So every job has one, from 1 to 201. */
const NORMAL_PRIORITY = 101;

/** A BullMQ job's `data`. The key is quoted, for the reason that notes are. */
export type JobData = Pick<NewJob, 'payload' | 'terms' | 'runAt' | 'key'>;

/** What attempts leave behind. It is kept in BullMQ's `progress`, which outlives every change of state. */
export interface Notes {
  progress?: number;
  saved?: string;
  failures?: JobFailure[];
  runAt?: number;
}

/** BullMQ separates the parts of a key with colons, and PostgreSQL stores no NUL. */
export function escapeName(name: string): string {
  return name.replace(/[%:\0]/g, encodeURIComponent);
}

export function unescapeName(name: string): string {
  return name.includes('%') ? decodeURIComponent(name) : name;
}

/** The escaped queue and id of a job. */
export function addressOf(id: string): [queue: string, id: string] {
  return [escapeName(queueOfId(id)), escapeName(id)];
}

function deduplicationIdOf(key: string): string {
  return createHash('sha256').update(key).digest('base64url');
}

/** Text within the JSON, since `jsonb` refuses a NUL or half a surrogate pair, and an error's message may have one. */
export function encodeNotes(notes: Notes): string {
  return JSON.stringify(JSON.stringify(notes));
}

export function notesOf({ progress }: Pick<JobJson, 'progress'>): Notes {
  return typeof progress === 'string' ? (JSON.parse(progress) as Notes) : {};
}

export function toBullJob({ id, name, payload, terms, priority, runAt, key, onConflict }: NewJob): JobJson {
  const timestamp = Date.now();
  const delay = Math.max(Math.ceil(runAt) - timestamp, 0);
  const deduplication =
    key === undefined ? undefined : { id: deduplicationIdOf(key), keepLastIfActive: onConflict === 'replace' };
  return {
    id: escapeName(id),
    name,
    data: JSON.stringify({ payload, terms, runAt, key: JSON.stringify(key) } satisfies JobData),
    opts: { attempts: 0, priority: NORMAL_PRIORITY - priority, delay, deduplication },
    deduplicationId: deduplication?.id,
    timestamp,
  } as JobJson;
}

/** BullMQ calls both dead and cancelled jobs failed, so the reason tells which. */
export function finishedStateOf({ finishedOn, failedReason, returnvalue }: JobJson): JobState | undefined {
  if (!finishedOn) return undefined;
  if (returnvalue?.startsWith('"')) return 'completed';
  return failedReason === 'cancelled' ? 'cancelled' : 'dead';
}

export function toStoredJob(id: string, job: JobJson, bullState: string): StoredJob {
  const data = JSON.parse(job.data) as JobData;
  const { progress, failures = [], runAt = data.runAt } = notesOf(job);
  const now = Date.now();
  // A delayed job stays where it is until a worker asks for work.
  const isScheduled = bullState === 'delayed' && runAt > now;
  const state = finishedStateOf(job) ?? (bullState === 'active' ? 'running' : isScheduled ? 'scheduled' : 'waiting');
  return {
    ...data,
    key: data.key && (JSON.parse(data.key) as string),
    id,
    queue: queueOfId(id),
    name: job.name,
    priority: NORMAL_PRIORITY - job.priority!,
    runAt: isScheduled ? runAt : Math.min(runAt, job.processedOn ?? now),
    state,
    attempts: job.attemptsStarted,
    createdAt: job.timestamp,
    startedAt: job.processedOn,
    finishedAt: job.finishedOn,
    worker: job.processedBy,
    progress,
    result: state === 'completed' ? (JSON.parse(job.returnvalue) as string) : undefined,
    failures,
  };
}

/** Whether BullMQ refused because the job is gone, in another state, or locked by someone else. */
export function isRefusal(error: unknown): boolean {
  const { code } = error as { code?: unknown };
  return typeof code === 'number' && code < 0;
}
