// From starting a process to its first answer, its memory when idle, and how boot grows with the app.
import { setTimeout as sleep } from 'node:timers/promises';
import { residentMemory } from './lib/memory.js';
import { moveToLoadCore, startServer } from './lib/server.js';
import { median, withSpread } from './lib/statistics.js';
import { answerOf, WORKLOADS } from './lib/workloads.js';

const STARTS = 7;
const NAMES = ['tenon', 'fastify', 'nest'];

async function startOnce(name) {
  const start = performance.now();
  const server = await startServer(`http/${name}`);
  await answerOf(server, WORKLOADS[0]);
  const time = performance.now() - start;
  await sleep(300);
  const memory = residentMemory(server).now;
  await server.stop();
  return { time, memory };
}

moveToLoadCore();
const rounds = [];
for (let round = 1; round <= STARTS; round++) {
  console.error(`start-up: round ${round} of ${STARTS}`);
  const results = {};
  for (const name of NAMES) results[name] = await startOnce(name);
  rounds.push(results);
}
const rowOf = (figure) => ({
  tenon: Math.round(median(rounds.map(({ tenon }) => tenon[figure]))),
  ...Object.fromEntries(
    NAMES.slice(1).map((rival) => [
      `× ${rival}`,
      withSpread(rounds.map((round) => round.tenon[figure] / round[rival][figure])),
    ]),
  ),
});
console.table({ 'start to first response, ms': rowOf('time'), 'idle memory, MB': rowOf('memory') });

const boots = {};
for (const size of [100, 1000, 10_000]) {
  const times = [];
  for (let round = 0; round < 3; round++) {
    // This program prints its boot time where a server prints its URL.
    times.push(Number((await startServer('http/tenon-boot', { env: { SIZE: String(size) } })).url));
  }
  boots[`${size} routes and providers`] = { 'boot, ms': Math.round(median(times)) };
}
console.table(boots);
