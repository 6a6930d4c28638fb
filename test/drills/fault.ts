import { setTimeout as sleep } from 'node:timers/promises';
import { vi } from 'vitest';
import type { Drill } from './drill.js';
import { call, idsOf, keepUp, succeeded, type Answer } from './load.js';
import type { Server } from './server.js';
import { compare, settled } from './tallies.js';

export interface Fault {
  begin(): unknown;
  end(): unknown;
  /** The least time that it lasts, in milliseconds. It also lasts until every route has failed. */
  lasts: number;
}

export interface Scenario<Route extends string> {
  /** For each route that takes `POST /ROUTE/ID`, what the log must say when it fails. */
  routes: Record<Route, RegExp>;
  faults: Fault[];
}

/**
 * Keeps up calls to the routes through each fault, and until all work again. Tallies that the server went on answering
 * and that each failure was explained. Gives the answers of each route that were a success.
 */
export async function endure<Route extends string>(server: Server, { full, tally }: Drill, scenario: Scenario<Route>) {
  const routes = Object.keys(scenario.routes) as Route[];
  const pings = keepUp('ping', 50, (id) => call(server.url, 'GET /ping', { id }));
  const loads = routes.map((route) => keepUp(route, 50, (id) => call(server.url, `POST /${route}/${id}`, { id })));

  async function untilEachRoute(does: string, count: number, test: (answer: Answer) => boolean) {
    const from = loads.map(({ results }) => results.length);
    const behind = () =>
      routes.filter((_, index) => loads[index].results.slice(from[index]).filter(test).length < count);
    await vi
      .waitUntil(() => behind().length === 0, { timeout: 60_000, interval: 20 })
      .catch(() =>
        Promise.reject(
          new Error(
            `${behind().join(', ')} did not ${does}: ${JSON.stringify(loads.map(({ results }) => results.at(-1)))}`,
          ),
        ),
      );
  }

  await untilEachRoute('work', full ? 80 : 10, succeeded);
  for (const fault of scenario.faults) {
    await fault.begin();
    await Promise.all([sleep(fault.lasts), untilEachRoute('fail', 1, (answer) => !succeeded(answer))]);
    await fault.end();
    await untilEachRoute('recover', full ? 80 : 10, (answer) => succeeded(answer) && answer.took < 1000);
  }
  await Promise.all([pings, ...loads].map((load) => load.stop()));

  const slowest = (answers: Answer[]) =>
    `slowest ${(Math.max(...answers.map(({ took }) => took)) / 1000).toFixed(1)} s`;
  // A wait that stopped the event loop would hold these up for 4 s or more.
  const prompt = pings.results.filter((answer) => succeeded(answer) && answer.took < 3000);
  tally(compare('other requests answered', idsOf(pings.results), idsOf(prompt), slowest(pings.results)));

  const logged = new Map(server.errors().map((entry) => [entry.requestId, entry.err?.message]));
  const successes = {} as Record<Route, Answer[]>;
  for (const [index, route] of routes.entries()) {
    const { results } = loads[index];
    const failures = results.filter((answer) => !succeeded(answer));
    const unclear = failures.filter(({ id, status }) => status < 500 || !scenario.routes[route].test(logged.get(id)));
    const note = unclear.length > 0 ? `${unclear[0].status}: ${logged.get(unclear[0].id)}` : slowest(failures);
    tally({ what: `${route}: refusals with a clear error`, accepted: failures.length, lost: unclear.length, note });
    successes[route] = results.filter(succeeded);
  }
  return successes;
}

/** Tallies that the server has noted each of these under the word, and says how many it noted again. */
export async function tallyDone(server: Server, { tally }: Drill, what: string, word: string, answers: Answer[]) {
  const ids = idsOf(answers);
  const wanted = new Set(ids);
  const measure = () => {
    const done = server.journal(word).filter((id) => wanted.has(id));
    return compare(what, ids, done, `${done.length - new Set(done).size} ran again`);
  };
  tally(await settled(measure));
}

/** Tallies the routes of the database and the queue. An outbox job must run if, and only if, its row is there. */
export async function tallyStored(server: Server, drill: Drill, stored: Record<'jobs' | 'rows' | 'outbox', Answer[]>) {
  const rows: string[] = JSON.parse((await call(server.url, 'GET /rows')).body);
  drill.tally(compare('rows stored', idsOf([...stored.rows, ...stored.outbox]), rows));
  await tallyDone(server, drill, 'jobs run', 'job', stored.jobs);
  const committed = rows.filter((id) => id.startsWith('outbox'));
  drill.tally(await settled(() => compare('outbox: commits whose job ran', committed, server.journal('job'))));
  const ran = server.journal('job').filter((id) => id.startsWith('outbox'));
  drill.tally(compare('outbox: jobs whose row was committed', ran, rows));
}

/** Tallies that the server can still shut down in order. */
export async function tallyExit(server: Server, { tally }: Drill) {
  server.child.kill('SIGTERM');
  const code = await server.exited;
  const note = code ? `it was ${code}: ${server.errors().at(-1)?.msg}` : undefined;
  tally({ what: 'exit code 0', accepted: 1, lost: Number(code !== 0), note });
}
