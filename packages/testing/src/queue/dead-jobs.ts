import { BuiltIn } from '#core';
import { QueueAdmin, type JobStatus } from '#queue';
import { listJobs } from './list-jobs.js';

/** Tells of each death once. It reads the store, since a job may die before the test asks, or in another process. */
@BuiltIn()
export class DeadJobs {
  #told = new Set<string>();

  constructor(private readonly admin: QueueAdmin) {}

  async takeNew(): Promise<Error[]> {
    const dead = await listJobs(this.admin, await this.admin.stats(), 'dead');
    const untold = dead.filter((job) => !this.#told.has(deathOf(job)));
    this.#told = new Set(dead.map(deathOf));
    return untold.map(toError);
  }
}

/** A job that is retried can die again. */
const deathOf = ({ id, finishedAt }: JobStatus) => `${id} ${finishedAt?.getTime()}`;

function toError(job: JobStatus): Error {
  const { message = 'no error was stored', stack } = job.errors.at(-1) ?? {};
  const cause = Object.assign(new Error(message), { stack });
  return Object.assign(new Error(`The job ${job.name} died in attempt ${job.attempts}: ${message}`, { cause }), {
    job,
  });
}
