/** How a rival adds empty jobs and works them. */
export interface Rival {
  /** Adds jobs with one call each, all at once. */
  dispatch(count: number): Promise<unknown>;
  /** Works at concurrency 100, calling `done` for each job. Resolves to a function that stops it. */
  work(done: () => void): Promise<() => Promise<unknown>>;
}

const JOBS = 20_000;
const AT_ONCE = 100;
const BACKLOG = Number(process.env.BACKLOG ?? 0);

export const CONCURRENCY = 100;

/** Answers each message of its parent with the jobs per second of one round: dispatching, processing, and both. */
export async function measure(rival: Rival): Promise<void> {
  for (let added = 0; added < BACKLOG; added += 5000) await rival.dispatch(5000);
  const rate = (ms: number) => (JOBS * 1000) / ms;
  process.on('message', async () => {
    const [dispatching, processing] = await round(rival, JOBS);
    process.send!({ dispatch: rate(dispatching), process: rate(processing), both: rate(dispatching + processing) });
  });
  process.send!('ready');
}

async function round(rival: Rival, jobs: number): Promise<[number, number]> {
  const start = performance.now();
  for (let added = 0; added < jobs; added += AT_ONCE) await rival.dispatch(AT_ONCE);
  const dispatched = performance.now();

  let left = jobs;
  let finish!: () => void;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  let first = 0;
  const stop = await rival.work(() => {
    // The time that a worker takes to start is not part of its rate.
    first ||= performance.now();
    if (--left === 0) finish();
  });
  await finished;
  const processed = performance.now();
  await stop();
  return [dispatched - start, processed - first];
}
