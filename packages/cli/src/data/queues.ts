import type { Injector } from '#core';
import { Connections, QueueAdmin, QueueSettings, type QueueStats } from '#queue';
import { CommandError } from '../command-error.js';
import { counted, printJson, printTable } from '../print.js';
import { requireQueue } from '../require-queue.js';
import { connect, refuseInProduction, withApp, type DataOptions } from './with-app.js';

const STATES = ['waiting', 'scheduled', 'running', 'completed', 'dead', 'cancelled'] as const;

export function stats(options: DataOptions): Promise<void> {
  return withApp(options, async (injector) => {
    const queues = await (await openAdmin(injector)).stats();
    if (options.format === 'json') return printJson(queues);
    printTable(
      ['QUEUE', ...STATES.map((state) => state.toUpperCase())],
      queues.map((queue) => [label(queue) + (queue.paused ? ' (paused)' : ''), ...STATES.map((state) => queue[state])]),
    );
  });
}

export function retry(
  name: string | undefined,
  options: DataOptions & { id?: string[]; all?: boolean },
): Promise<void> {
  if ([name, options.id, options.all].filter(Boolean).length !== 1) {
    throw new CommandError('Say what to retry, with one of: the name of a queue, --id <ids...>, --all.');
  }
  return withApp(options, async (injector) => {
    const admin = await openAdmin(injector);
    if (options.id) return retryJobs(injector.get(Connections), options.id);
    const queues = await select(injector, name, options.connection);
    let retried = 0;
    for (const queue of queues) retried += await admin.retryDead(queue.name, queue);
    console.log(`Retried ${counted(retried, 'dead job')}.`);
  });
}

export function drain(name: string, options: DataOptions): Promise<void> {
  return withApp(options, async (injector) => {
    refuseInProduction(injector, options, 'deletes jobs');
    const admin = await openAdmin(injector);
    for (const queue of await select(injector, name, options.connection)) {
      await admin.drain(queue.name, queue);
      console.log(`Drained ${label(queue)}, which had ${queue.waiting} waiting and ${queue.scheduled} scheduled.`);
    }
  });
}

function openAdmin(injector: Injector): Promise<QueueAdmin> {
  requireQueue(injector);
  return connect('queue', () => injector.resolve(QueueAdmin));
}

/** One queue, or all. A misspelt name is refused, since acting on nothing would pass for success. */
async function select(injector: Injector, name: string | undefined, connection?: string): Promise<QueueStats[]> {
  if (connection) injector.get(QueueSettings).checkConnection(connection);
  const all = await injector.get(QueueAdmin).stats();
  if (name === undefined) return all.filter((queue) => !connection || queue.connection === connection);
  const found = all.filter((queue) => queue.name === name && queue.connection === (connection ?? 'default'));
  if (found.length > 0) return found;
  throw new CommandError(`There is no queue "${name}". Known: ${all.map(label).join(', ')}`);
}

async function retryJobs(connections: Connections, ids: string[]): Promise<void> {
  const unknown = [];
  for (const id of ids) {
    let retried = false;
    for (const [, driver] of connections.all) retried ||= await driver.retry(id);
    if (retried) console.log(`Retried ${id}.`);
    else unknown.push(id);
  }
  if (unknown.length > 0)
    throw new CommandError(`No dead, cancelled or scheduled job has the id ${unknown.join(', ')}.`);
}

function label({ name, connection }: QueueStats): string {
  return connection === 'default' ? name : `${name} on ${connection}`;
}
