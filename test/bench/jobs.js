// Empty jobs at concurrency 100, beside plain BullMQ. Each has a private Redis that keeps nothing on disk.
// They take turns in short rounds, so that a slow spell of the machine hits them alike.
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { median, withSpread } from './lib/statistics.js';

const ROUNDS = Number(process.env.ROUNDS ?? 11);

async function startRedis(folder) {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', folder]);
  await new Promise((resolve, reject) => {
    server.on('error', reject).stdout.on('data', (text) => text.includes('Ready to accept') && resolve());
  });
  process.on('exit', () => server.kill('SIGKILL'));
  return `redis://127.0.0.1:${port}`;
}

/** Resolves to a function that runs one round. */
async function start({ program, backend, backlog = 0 }) {
  const folder = mkdtempSync(path.join(tmpdir(), 'tenon-bench-'));
  const url = backend === 'redis' ? await startRedis(folder) : `sqlite:${folder}/queue.db`;
  const file = path.join(import.meta.dirname, 'dist/jobs', `${program}.js`);
  const child = fork(file, { env: { ...process.env, QUEUE_URL: url, BACKLOG: backlog } });
  child.on('exit', () => process.exit(1));
  process.on('exit', () => {
    child.kill('SIGKILL');
    rmSync(folder, { recursive: true });
  });
  await once(child, 'message');
  return async () => (child.send('round'), (await once(child, 'message'))[0]);
}

const SETUPS = {
  BullMQ: { program: 'bullmq', backend: 'redis' },
  'Tenon, Redis': { program: 'tenon', backend: 'redis', against: 'BullMQ' },
  'Tenon, SQLite': { program: 'tenon', backend: 'sqlite', against: 'BullMQ' },
  'Tenon, SQLite, a million waiting': { program: 'tenon', backend: 'sqlite', backlog: 1e6, against: 'Tenon, SQLite' },
};

const runners = {};
for (const [name, setup] of Object.entries(SETUPS)) runners[name] = await start(setup);

const rounds = [];
for (let round = 0; round <= ROUNDS; round++) {
  console.error(round === 0 ? 'jobs: warming up' : `jobs: round ${round} of ${ROUNDS}`);
  const rates = {};
  for (const [name, run] of Object.entries(runners)) rates[name] = await run();
  if (round > 0) rounds.push(rates);
}

function rowOf(name, against = name) {
  const rate = (phase) => Math.round(median(rounds.map((rates) => rates[name][phase])) / 100) * 100;
  const ratio = (phase) => withSpread(rounds.map((rates) => rates[name][phase] / rates[against][phase]));
  const phases = ['dispatch', 'process', 'both'].map((phase) => [phase, `${rate(phase)}/s, ${ratio(phase)}`]);
  return { against, ...Object.fromEntries(phases) };
}
console.table(Object.fromEntries(Object.entries(SETUPS).map(([name, { against }]) => [name, rowOf(name, against)])));
process.exit();
