import { loadEnvFile } from '#config';
import { BootReport } from '#core';
import type { Target } from './target.js';

/** Puts a server's env file under the real environment, where the `createApp` of its main file finds it. */
export function applyServerEnv({ server }: Target): void {
  if (!server) return;
  const report = new BootReport();
  const variables = loadEnvFile(process.cwd(), `.env.${server}`, report);
  report.check();
  for (const [name, value] of variables) process.env[name] ??= value;
}
