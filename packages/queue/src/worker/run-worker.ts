import { createApp, type CreateAppOptions } from '#app';
import { Logger, type Class } from '#core';
import { QueueSettings } from '../options.js';
import { Worker } from './worker.js';

/** Runs an app as a worker with no HTTP, whatever its `work` option says, until a signal or a command stops it. */
export async function runWorker(type: Class, options: CreateAppOptions & { queues?: string[] } = {}): Promise<void> {
  const work = options.queues?.join(',') || (options.env?.QUEUE_WORK ?? process.env.QUEUE_WORK);
  const env = { ...options.env, QUEUE_WORK: work && work !== 'false' ? work : 'true' };
  const app = await createApp(type, { ...options, env });
  try {
    const { stopped } = app.get(Worker);
    app.closeOnSignals();
    app.get(Logger).info({ worker: app.get(QueueSettings).worker.id }, 'Working');
    await stopped;
  } finally {
    await app.close();
  }
}
