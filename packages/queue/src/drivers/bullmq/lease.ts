import type { IQueueBackend, Job } from 'bullmq';
import { KEPT_FAILURES, type Attempt, type ClaimedJob, type Outcome } from '../driver.js';
import { encodeNotes, notesOf, unescapeName, type JobData, type Notes } from './job-format.js';
import type { Server } from './server.js';

/** A job that this process has claimed. Every write names the token, so it changes nothing once another has the job. */
export class Lease {
  readonly attempt: Attempt;
  renewedAt = performance.now();
  lost = false;
  #notes: Notes;
  #writing: Promise<unknown> | undefined;

  constructor(
    readonly job: Job<JobData>,
    private readonly server: Server,
    start: (job: ClaimedJob) => Attempt,
  ) {
    const { payload, terms, runAt } = job.data;
    this.#notes = notesOf(job);
    this.attempt = start({
      id: unescapeName(job.id!),
      queue: unescapeName(job.queueName),
      name: job.name,
      payload,
      terms,
      attempts: job.attemptsStarted,
      dueAt: Math.min(Math.max(this.#notes.runAt ?? runAt, job.timestamp), job.processedOn!),
      saved: this.#notes.saved,
      update: async ({ progress = this.#notes.progress, saved = this.#notes.saved }) => {
        if (!(await this.#write({ progress, saved }))) throw new Error("The job's lease was lost");
      },
    });
  }

  lose(reason: 'cancelled' | 'lost'): void {
    if (this.lost) return;
    this.lost = true;
    this.attempt.interrupt(reason);
  }

  /** Stores an outcome other than completion. It may be called again after a failure. */
  async store(outcome: Exclude<Outcome, { kind: 'completed' }>, backend: IQueueBackend): Promise<void> {
    const { job, server } = this;
    const runsAgain = outcome.kind === 'retry' || outcome.kind === 'released';
    const notes: Notes = runsAgain ? { runAt: outcome.runAt } : {};
    if ('failure' in outcome) {
      const earlier = notesOf(job).failures ?? [];
      notes.failures = [...earlier, outcome.failure].slice(-KEPT_FAILURES);
    }
    if (!(await this.#write(notes, job.attemptsStarted - Number(outcome.kind === 'released')))) return;

    await server.call<unknown>(() => {
      if (!runsAgain) {
        const target = outcome.kind === 'cancelled' ? server.cancelledBackend(job.queueName) : backend;
        return target.moveToFailed(job, outcome.kind, false, job.token!, false);
      }
      const now = Date.now();
      if (outcome.runAt > now) return backend.moveToDelayed(job.id!, now, Math.ceil(outcome.runAt) - now, job.token);
      return backend.moveJobFromActiveToWait(job.id!, job.token);
    });
  }

  /** Resolves when the updates made so far are stored, or have failed. */
  get written(): Promise<unknown> | undefined {
    return this.#writing;
  }

  /** One write at a time, since two on different connections could overtake each other. */
  #write(change: Notes, attempts = this.job.attemptsStarted): Promise<boolean> {
    const { queueName, id, token } = this.job;
    this.#notes = { ...this.#notes, ...change };
    const write = () => !this.lost && this.server.annotate(queueName, id!, token!, encodeNotes(this.#notes), attempts);
    const writing = Promise.resolve(this.#writing).then(write);
    this.#writing = writing.catch(() => {});
    return writing;
  }
}
