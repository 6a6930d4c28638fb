/** The job that is running. It is the second parameter of `handle`, and request-scoped providers may inject it. */
export abstract class ResqueContext {
  /** Names this run in the logs. Resque's format gives a job no id. */
  abstract readonly id: string;
  /** The job's `class`. */
  abstract readonly name: string;
  abstract readonly queue: string;
  /** Aborts when the job has gone back to its queue: at shutdown, or after this process was taken for dead. */
  abstract readonly signal: AbortSignal;
}
