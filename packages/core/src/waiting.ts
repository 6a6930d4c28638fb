import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_TIMER } from './units.js';

/** Waits, and says whether it did so to the end. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<boolean> {
  return sleep(Math.min(milliseconds, MAX_TIMER), true, { signal }).catch(() => false);
}

/** Waits for work to end in any way, but no longer than this. */
export async function atMost(milliseconds: number, work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work.catch(() => {}), pause(milliseconds, done.signal)]);
  done.abort();
}
