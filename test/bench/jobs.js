// Empty jobs at concurrency 100, beside plain BullMQ. Redis is a private one that keeps nothing on disk.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { median, withSpread } from './lib/statistics.js';

const STARTS = Number(process.env.STARTS ?? 3);

async function startRedis(folder) {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', folder]);
  await new Promise((resolve, reject) => {
    server.on('error', reject).stdout.on('data', (text) => text.includes('Ready to accept') && resolve());
  });
  return { url: `redis://127.0.0.1:${port}`, stop: () => server.kill('SIGKILL') };
}

async function ratesOf({ program, backend, backlog = 0 }) {
  const folder = mkdtempSync(path.join(tmpdir(), 'tenon-bench-'));
  const redis = backend === 'redis' ? await startRedis(folder) : undefined;
  try {
    const env = { ...process.env, QUEUE_URL: redis?.url ?? `sqlite:${folder}/queue.db`, BACKLOG: backlog };
    const file = path.join(import.meta.dirname, 'dist/jobs', `${program}.js`);
    return JSON.parse((await promisify(execFile)(process.execPath, [file], { env })).stdout);
  } finally {
    redis?.stop();
    rmSync(folder, { recursive: true });
  }
}

const SETUPS = {
  BullMQ: { program: 'bullmq', backend: 'redis' },
  'Tenon, Redis': { program: 'tenon', backend: 'redis', against: 'BullMQ' },
  'Tenon, SQLite': { program: 'tenon', backend: 'sqlite', against: 'BullMQ' },
  'Tenon, SQLite, a million waiting': { program: 'tenon', backend: 'sqlite', backlog: 1e6, against: 'Tenon, SQLite' },
};

const starts = [];
for (let start = 1; start <= STARTS; start++) {
  const rates = {};
  for (const [name, setup] of Object.entries(SETUPS)) {
    console.error(`start ${start} of ${STARTS}: ${name}`);
    rates[name] = await ratesOf(setup);
  }
  starts.push(rates);
}

function rowOf(name, against = name) {
  const rate = (phase) => Math.round(median(starts.map((rates) => rates[name][phase])) / 100) * 100;
  const ratio = (phase) => withSpread(starts.map((rates) => rates[name][phase] / rates[against][phase]));
  const phases = ['dispatch', 'process', 'both'].map((phase) => [phase, `${rate(phase)}/s, ${ratio(phase)}`]);
  return { against, ...Object.fromEntries(phases) };
}
console.table(Object.fromEntries(Object.entries(SETUPS).map(([name, { against }]) => [name, rowOf(name, against)])));
