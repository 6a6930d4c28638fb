import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { LOAD_CORE } from './server.js';

const CONNECTIONS = 64;

/** Loads one server with one workload, and gives its requests per second. Any failed request is an error. */
export async function wrk(server, { path, headers = {} }, seconds) {
  const options = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const command = [
    '-c',
    LOAD_CORE,
    'wrk',
    '-t1',
    `-c${CONNECTIONS}`,
    `-d${seconds}s`,
    '--timeout=30s',
    ...options,
    server.url + path,
  ];
  const { stdout } = await promisify(execFile)('taskset', command);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`${server.name} failed under load:\n${stdout}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]);
}
