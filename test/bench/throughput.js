// Requests per second, as ratios. All servers are loaded at once on one core, so the machine's noise hits them alike.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { chart } from './lib/chart.js';
import { startServer } from './lib/server.js';
import { median, withSpread } from './lib/statistics.js';
import { answerOf, WORKLOADS } from './lib/workloads.js';
import { wrk } from './lib/wrk.js';

const STARTS = Number(process.env.STARTS ?? 5);
const WARM_UP = 4;
const SECONDS = 3;

const namesOf = (workload) => ['tenon', 'tenon-large', ...workload.rivals];

async function checkAnswers(servers, workload) {
  const expected = await answerOf(servers.tenon, workload);
  assert.ok(expected.body, `Tenon refused: ${workload.name}`);
  for (const name of namesOf(workload)) {
    assert.deepEqual(await answerOf(servers[name], workload), expected, `${name} differs: ${workload.name}`);
    if (!workload.refused) continue;
    assert.deepEqual(await answerOf(servers[name], { ...workload, ...workload.refused }), { refused: true });
  }
}

/** For each workload, the rate of each server. */
async function ratesOfOneStart(start) {
  const names = [...new Set(WORKLOADS.flatMap(namesOf))];
  const servers = Object.fromEntries(
    await Promise.all(names.map(async (name) => [name, await startServer(`http/${name}`)])),
  );
  for (const workload of WORKLOADS) await checkAnswers(servers, workload);

  const rates = [];
  for (const workload of WORKLOADS) {
    console.error(`start ${start} of ${STARTS}: ${workload.name}`);
    const load = (seconds) =>
      Promise.all(namesOf(workload).map(async (name) => [name, (await wrk(servers[name], workload, seconds)).rate]));
    // The first workload also warms up Node's own code.
    await load(rates.length === 0 ? 2 * WARM_UP : WARM_UP);
    rates.push(Object.fromEntries(await load(SECONDS)));
  }
  await Promise.all(Object.values(servers).map((server) => server.stop()));
  return rates;
}

const starts = [];
for (let start = 1; start <= STARTS; start++) starts.push(await ratesOfOneStart(start));

const table = {};
const bars = {};
WORKLOADS.forEach(({ name, rivals }, index) => {
  const ratios = (a, b) => starts.map((rates) => rates[index][a] / rates[index][b]);
  table[name] = Object.fromEntries(rivals.map((rival) => [`× ${rival}`, withSpread(ratios('tenon', rival))]));
  table[name]['large app × small'] = withSpread(ratios('tenon-large', 'tenon'));
  bars[name] = { Tenon: median(ratios('tenon', 'fastify')), NestJS: median(ratios('nest', 'fastify')) };
});
console.table(table);
if (process.env.CHART) writeFileSync(process.env.CHART, chart(bars));
