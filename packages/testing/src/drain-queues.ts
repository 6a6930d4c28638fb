import type { Application } from '#app';
import { Injector, toMilliseconds, type Duration } from '#core';
import { EventQueue } from '#events';

export interface DrainOptions {
  /** Also runs the delayed jobs, in the order of their times: all, or those due within this long. */
  skipDelays?: boolean | Duration;
  /** Resolves even if jobs have died. */
  allowDead?: boolean;
  /** Default: 4 s, which is within the limit that test runners give a test. */
  timeout?: Duration;
}

/** Runs jobs until none is due, those that they dispatch too. Rejects if one has died, or the time runs out. */
export async function drainQueues(app: Application, options: DrainOptions = {}): Promise<void> {
  if (app.closed) throw new Error('The app has been closed');
  const { skipDelays = false, allowDead = false, timeout = '4s' } = options;
  const skip = typeof skipDelays === 'boolean' ? (skipDelays ? Infinity : 0) : toMilliseconds(skipDelays, 'skipDelays');
  const limit = toMilliseconds(timeout, 'timeout');
  if (!app.get(Injector).has(EventQueue)) return;

  const [{ Drain }, { DeadJobs }] = await Promise.all([import('./queue/drain.js'), import('./queue/dead-jobs.js')]);
  const late = await app.get(Drain).run(skip, limit);
  const deaths = await app.get(DeadJobs).takeNew();
  const problems = [...(late ? [late] : []), ...(allowDead ? [] : deaths)];
  if (problems.length === 1) throw problems[0];
  const firstFew = problems.slice(0, 10).map(({ message }) => message);
  if (problems.length > 1) throw new AggregateError(problems, [`${problems.length} problems:`, ...firstFew].join('\n'));
}
