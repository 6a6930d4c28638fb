import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../support/process.js';
import type { Drill } from '../drill.js';
import type { Answer, InputServer } from '../input-server.js';

/** One way to approach a limit. */
export interface Probe {
  /** The first cell of its row in docs/limits.md. */
  row: string;
  /** Tells apart the probes of one row. */
  as?: string;
  usual: number;
  limit: number;
  /** The least size that must be refused, where that is not `limit + 1`. */
  past?: number;
  /** A size far past the limit, where ten times the limit would only burden the client. */
  far?: number;
  /** Sends an input of this size. */
  send(size: number): Promise<Answer>;
  /** Matches the status and text of a refusal. */
  refusal: RegExp;
  /** A larger input is worked through and not cut short, so its time must only be linear. */
  worksThrough?: boolean;
  /** Left out of the short form. */
  slow?: boolean;
}

/** Ten times the size may take this many times as long. Linear is 10 and quadratic 100. */
const GROWTH = 35;
/** In milliseconds. Below this, a time says more about the machine than about the input. */
const NOISE = 5;
const QUICK = 1000;

export const [KB, MB] = [1024, 1024 * 1024];

/** The first cells of the table in docs/limits.md. */
export function statedLimits(): string[] {
  const page = readFileSync(path.join(ROOT, 'docs/limits.md'), 'utf8');
  const cells = [...page.matchAll(/^\| (.+?) +\|.*\n(?!\| -)/gm)].map(([, cell]) =>
    cell.replace(/\[(.+?)\]\(.+?\)/g, '$1'),
  );
  return cells.filter((cell) => !cell.startsWith('-'));
}

export async function approach({ full, tally }: Drill, { cpu }: InputServer, probe: Probe) {
  const { row, as, usual, limit, past = limit + 1 } = probe;
  const faults: string[] = [];
  let sent = 0;

  /** Checks the answer, and gives the server's processor time. A time over `expected` may be noise, and gets further tries. */
  async function attempt(size: number, expected = Infinity) {
    let best = Infinity;
    for (let tries = 0; tries < 3 && best >= expected; tries++) {
      const start = await cpu();
      const { status, text } = await probe.send(size).catch((error) => ({ status: 599, text: error.message }));
      best = Math.min(best, (await cpu()) - start);
      const answer = `${status} ${text.slice(0, 500)}`;
      sent++;
      if (!(size < past ? status < 300 : probe.refusal.test(answer))) faults.push(`at ${size}: ${answer}`);
    }
    return best;
  }

  async function measure() {
    const atTenth = await attempt(Math.ceil(limit / 10), NOISE);
    const linear = Math.max(atTenth, NOISE) * GROWTH;
    const atLimit = await attempt(limit, linear);
    const quick = QUICK + atLimit * (probe.worksThrough ? GROWTH : 2);
    const refusing = Math.max(await attempt(past, quick), await attempt(probe.far ?? limit * 10, quick));
    const times = `${atTenth.toFixed(0)} ms at a tenth, ${atLimit.toFixed(0)} at the limit, ${refusing.toFixed(0)} past it`;
    if (atLimit > linear) faults.push(`not linear: ${times}`);
    if (refusing > quick) faults.push(`a slow refusal: ${times}`);
    return times;
  }

  await attempt(Math.min(usual * 10, limit));
  if (!full) for (const size of [limit, past]) await attempt(size);
  const note = full ? await measure() : '';
  tally({ what: as ? `${row}: ${as}` : row, accepted: sent, lost: faults.length, note: faults.join('\n') || note });
}
