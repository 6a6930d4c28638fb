import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LOAD_CORE } from './server.js';

const OPTIONS = ['-t1', '-c64', '--timeout=30s', `--script=${join(import.meta.dirname, 'request.lua')}`];

/** Loads one server with one workload: its `rate` per second and its `p99` in ms. Any failed request is an error. */
export async function wrk(server, { path, headers = {}, body = '' }, seconds) {
  const lines = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const command = ['-c', LOAD_CORE, 'wrk', ...OPTIONS, `-d${seconds}s`, ...lines, server.url + path];
  const { stdout } = await promisify(execFile)('taskset', command, { env: { ...process.env, BODY: body } });
  const result = JSON.parse(stdout.trim().split('\n').at(-1));
  if (result.failed > 0) throw new Error(`${server.name} failed under load:\n${stdout}`);
  return result;
}
