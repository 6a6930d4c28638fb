import { vi } from 'vitest';
import type { Tally } from './drill.js';

/** Counts as lost each accepted id that is not among those found. */
export function compare(what: string, accepted: string[], found: Iterable<string>, note?: string): Tally {
  const present = new Set(found);
  const lost = accepted.filter((id) => !present.has(id));
  return { what, accepted: accepted.length, lost: lost.length, note: lost.slice(0, 3).join(', ') || note };
}

/** Measures again until nothing is missing. After the timeout, it gives what is missing still. */
export async function settled(measure: () => Tally | Promise<Tally>, timeout = 45_000): Promise<Tally> {
  const complete = async () => {
    const line = await measure();
    return line.lost === 0 && line;
  };
  return (await vi.waitUntil(complete, { timeout, interval: 100 }).catch(measure)) as Tally;
}
