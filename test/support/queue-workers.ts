import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Job, Queue, QueueAdmin, QueueModule, type QueueOptions } from 'tenonjs/queue';
import { temporaryFolder } from './folder.js';
import { startFixture } from './process.js';
import type { QueueBackend } from './queue-backends.js';
import { serve } from './serve.js';

/** The job that the `queue-worker` fixture runs. */
@Job('task')
export class Task {
  handle(_payload: { n: number; wait?: number; signal?: string }) {}
}

/** An app that dispatches, and a way to start worker processes on its store. */
export async function workerProcesses(backend: QueueBackend, given: QueueOptions = {}) {
  const options = { ...(await backend.create()), ...given };
  const file = join(temporaryFolder({ journal: '' }), 'journal');
  const { app } = await serve({ imports: [QueueModule.configure({ ...options, work: false })] });
  return {
    queue: app.get(Queue),
    admin: app.get(QueueAdmin),
    startWorker: (env = {}) =>
      startFixture('queue-worker', { env: { JOURNAL: file, OPTIONS: JSON.stringify(options), ...env } }),
    /** Each time that a job came to this point, in order. */
    journal: (what: 'start' | 'abort' | 'end') =>
      [...readFileSync(file, 'utf8').matchAll(new RegExp(`^${what} (\\d+) (\\d+)\\n`, 'gm'))].map(([, n, pid]) => ({
        n: Number(n),
        pid: Number(pid),
      })),
  };
}
