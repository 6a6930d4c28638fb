import { setTimeout as sleep } from 'node:timers/promises';
import { compilerInputs, filesIn, rootFiles } from './files.js';

const INTERVAL = 200;

export interface Change {
  /** Empty the first time. */
  readonly files: string[];
  readonly needsCompiling: boolean;
}

/**
 * Yields at once, then after each change of source or settings, those made while the caller was busy included.
 * It polls, because file events miss atomic saves, new folders and mounted volumes, each on some platform.
 */
export async function* changes(signal: AbortSignal): AsyncGenerator<Change> {
  let seen = snapshot();
  yield { files: [], needsCompiling: true };
  for (let last = seen; !signal.aborted;) {
    await sleep(INTERVAL);
    const now = snapshot();
    // A save or a checkout writes several files, so wait until they have come to rest.
    const resting = differences(last.all, now.all).length === 0;
    const files = differences(seen.all, now.all);
    last = now;
    if (!resting || files.length === 0 || signal.aborted) continue;
    const needsCompiling = differences(seen.sources, now.sources).length > 0;
    seen = now;
    yield { files, needsCompiling };
  }
}

function snapshot() {
  const sources = compilerInputs();
  return {
    sources,
    all: new Map([...sources, ...filesIn('config', /\.toml$/i), ...rootFiles(/^\.env(?!.*(?:\.sw.|~)$)/)]),
  };
}

function differences(before: Map<string, number>, after: Map<string, number>): string[] {
  return [...new Set([...before.keys(), ...after.keys()])].filter((file) => before.get(file) !== after.get(file));
}
