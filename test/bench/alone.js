// Each server with the core to itself: its rate, and its p99 latency at 64 connections.
import { startServer } from './lib/server.js';
import { median } from './lib/statistics.js';
import { WORKLOADS } from './lib/workloads.js';
import { wrk } from './lib/wrk.js';

const ROUNDS = 5;

const servers = new Map();
for (const name of ['tenon', 'fastify', 'nest']) servers.set(name, await startServer(`http/${name}`));

const table = {};
for (const workload of WORKLOADS) {
  console.error(`alone: ${workload.name}`);
  for (const server of servers.values()) await wrk(server, workload, 2);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const results = {};
    for (const [name, server] of servers) results[name] = await wrk(server, workload, 2);
    rounds.push(results);
  }
  for (const name of servers.keys()) {
    const middle = (figure) => median(rounds.map((results) => results[name][figure]));
    const rate = Math.round(middle('rate') / 100) * 100;
    (table[workload.name] ??= {})[name] = `${rate}/s, p99 ${middle('p99').toFixed(1)} ms`;
  }
}
for (const server of servers.values()) await server.stop();
console.table(table);
