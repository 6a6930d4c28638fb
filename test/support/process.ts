import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { onTestFinished, vi } from 'vitest';

export const ROOT = path.join(import.meta.dirname, '../..');

export interface ProcessOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
}

/** Runs a command for one test, and kills it and its children afterwards. */
export function startProcess(command: string, args: string[], { env, cwd }: ProcessOptions = {}) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, detached: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  const exited = once(child, 'close').then(([code, signal]) => (code ?? signal) as number | string);
  onTestFinished(async () => {
    try {
      process.kill(-child.pid!, 'SIGKILL');
    } catch {
      // It has exited.
    }
    await exited;
  });

  /** Resolves to the first match in what the process has printed. */
  const printed = (pattern: RegExp) =>
    vi.waitFor(
      () => {
        const match = pattern.exec(output);
        if (!match) throw new Error(`${pattern} was not printed:\n${output}`);
        return match;
      },
      { timeout: 30_000, interval: 10 },
    );
  return {
    child,
    /** Resolves to the exit code, or the name of the signal. */
    exited,
    printed,
    output: () => output,
    url: async () => (await printed(/https?:\/\/127\.0\.0\.1:\d+/))[0],
  };
}

/** Runs a program of `test/fixtures/src`, compiled by tsc against the built package. */
export function startFixture(name: string, options: ProcessOptions = {}) {
  const file = path.join(ROOT, 'test/fixtures/dist', `${name}.js`);
  return startProcess(process.execPath, [file], { ...options, env: { APP_LISTEN: '127.0.0.1:0', ...options.env } });
}
