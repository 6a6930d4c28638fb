import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BootError } from '#core';
import type { TargetOptions } from '../app-command.js';
import { describeError } from '../exit.js';
import { applyServerEnv } from './server-env.js';
import { Target } from './target.js';

/** Runs the main file in this very process, so that signals and the exit code need no passing on. */
export async function start(options: TargetOptions): Promise<void> {
  await runMain(Target.enter(options));
}

export async function runMain(target: Target): Promise<void> {
  const main = resolve(target.built('main'));
  applyServerEnv(target);
  process.setSourceMapsEnabled(true);
  process.argv = [process.execPath, main];
  // For a main file that does not await its own start.
  process.on('uncaughtExceptionMonitor', (error) => {
    if (!(error instanceof BootError)) return;
    console.error(describeError(error));
    process.exit(1);
  });
  await import(pathToFileURL(main).href);
}
