/** Throw it from a job that would fail again: the job is dead at once. */
export class PermanentError extends Error {
  override readonly name = 'PermanentError';
}

/** What `queue.result()` rejects with when the job is dead or cancelled, or when the wait is over. */
export class JobError extends Error {
  override readonly name = 'JobError';

  constructor(
    readonly reason: 'dead' | 'cancelled' | 'timeout',
    message: string,
  ) {
    super(message);
  }
}
