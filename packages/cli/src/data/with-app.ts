import { Environment } from '#config';
import type { Injector, LoggerOptions } from '#core';
import type { TargetOptions } from '../app-command.js';
import { CommandError } from '../command-error.js';
import { exit } from '../exit.js';
import { inspectApp, refreshBuild } from '../run/load-app.js';
import { Target } from '../run/target.js';

export interface DataOptions extends TargetOptions {
  connection?: string;
  force?: boolean;
  format?: 'table' | 'json';
}

/** pino's number for the level. */
const INFO = 30;

/** Runs a task on an app that has not started, so that only what the task resolves is built. Then it exits. */
export async function withApp(options: DataOptions, task: (injector: Injector) => Promise<void>): Promise<void> {
  const target = Target.enter(options);
  await refreshBuild(target);
  const { kernel, shutdownTimeout } = await inspectApp(target, { logger: plainLogger(options) });
  try {
    await task(kernel.injector);
  } catch (error) {
    // Tenon refuses a bad value with a RangeError, whose message is all that the user needs.
    throw error instanceof RangeError ? new CommandError(error.message) : error;
  } finally {
    if (!(await kernel.stop(shutdownTimeout))) process.exitCode = 1;
  }
  await exit();
}

/** Opens a backend, and says which one could not be opened. */
export async function connect<T>(what: string, open: () => T | Promise<T>): Promise<T> {
  try {
    return await open();
  } catch (error) {
    if (!(error instanceof Error) || error.name === 'BootError') throw error;
    throw new CommandError(`Cannot open the ${what}: ${error.message}`);
  }
}

export function refuseInProduction(injector: Injector, { force }: DataOptions, harm: string): void {
  if (force || !injector.get(Environment).isProduction) return;
  throw new CommandError(`This is production, and the command ${harm}. Add --force to go ahead.`);
}

/** Log lines are the command's account of its progress, so they print as sentences. */
function plainLogger({ format }: DataOptions): LoggerOptions {
  const write = (line: string) => {
    const { level, msg, err } = JSON.parse(line) as { level: number; msg: string; err?: { message: string } };
    const print = level === INFO && format !== 'json' ? console.log : console.error;
    print(err ? `${msg}: ${err.message}` : msg);
  };
  return { level: 'info', pretty: false, destination: { write } };
}
