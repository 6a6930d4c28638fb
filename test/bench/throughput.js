// Requests per second, as ratios. All servers are loaded at once on one core, so the machine's noise hits them alike.
import assert from 'node:assert/strict';
import { startServer } from './lib/server.js';
import { withSpread } from './lib/statistics.js';
import { wrk } from './lib/wrk.js';

const STARTS = Number(process.env.STARTS ?? 5);
const WARM_UP = 3;
const SECONDS = 4;

const RIVALS = ['fastify', 'bare'];
const WORKLOADS = {
  'plain JSON': { path: '/hello' },
  'parameter, query, guard, interceptor': { path: '/users/42?fields=name', headers: { 'x-key': 'open' } },
};

async function answerOf(server, { path, headers }) {
  const response = await fetch(server.url + path, { headers });
  return { status: response.status, body: await response.json() };
}

async function ratiosOfOneStart(workload) {
  const servers = await Promise.all(['tenon', ...RIVALS].map((name) => startServer(name)));
  const [ours, ...theirs] = await Promise.all(servers.map((server) => answerOf(server, workload)));
  for (const answer of theirs) assert.deepEqual(answer, ours);

  const load = (seconds) => Promise.all(servers.map((server) => wrk(server, workload, seconds)));
  await load(WARM_UP);
  const [tenon, ...rivals] = await load(SECONDS);
  await Promise.all(servers.map((server) => server.stop()));
  return rivals.map((rate) => tenon / rate);
}

const table = {};
for (const [name, workload] of Object.entries(WORKLOADS)) {
  const starts = [];
  for (let start = 1; start <= STARTS; start++) {
    console.error(`${name}: start ${start} of ${STARTS}`);
    starts.push(await ratiosOfOneStart(workload));
  }
  table[name] = Object.fromEntries(
    RIVALS.map((rival, index) => [`× ${rival}`, withSpread(starts.map((ratios) => ratios[index]))]),
  );
}
console.table(table);
