// Each server with the core to itself: its rate, and its p99 latency at 64 connections.
import { startServer } from './lib/server.js';
import { WORKLOADS } from './lib/workloads.js';
import { wrk } from './lib/wrk.js';

const table = {};
for (const name of ['tenon', 'fastify', 'nest']) {
  console.error(`alone: ${name}`);
  const server = await startServer(`http/${name}`);
  for (const workload of WORKLOADS) {
    await wrk(server, workload, 2);
    const { rate, p99 } = await wrk(server, workload, 2);
    (table[workload.name] ??= {})[name] = `${Math.round(rate / 100) * 100}/s, p99 ${p99.toFixed(1)} ms`;
  }
  await server.stop();
}
console.table(table);
