/** The attempt in progress. Take it as a parameter of `handle`, or of a queued listener. */
export abstract class JobContext<State = unknown> {
  abstract readonly id: string;
  abstract readonly name: string;
  abstract readonly queue: string;
  /** Counts from 1. */
  abstract readonly attempt: number;
  /** Aborts when the job is cancelled, runs out of time, loses its lease or is handed back at shutdown. */
  abstract readonly signal: AbortSignal;
  /** What was last saved, by this attempt or an earlier one. */
  abstract readonly state: State | undefined;

  /** Reports how far the job is, usually from 0 to 100. It need not be awaited. */
  abstract progress(value: number): Promise<void>;

  /** Stores a state that a retry resumes from. Rejects if the job is no longer this worker's. */
  abstract save(state: State): Promise<void>;
}
