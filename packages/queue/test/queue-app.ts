import { once } from 'node:events';
import type { AppOptions, CreateAppOptions } from 'tenonjs';
import { Job, JobContext, Queue, QueueAdmin, QueueModule, type QueueOptions } from 'tenonjs/queue';
import { describe, expect, vi } from 'vitest';
import { QUEUE_BACKENDS, type QueueBackend } from '../../../test/support/queue-backends.js';
import { serve } from '../../../test/support/serve.js';

export const until = <T>(check: () => T) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

export function onEachBackend(tests: (backend: QueueBackend) => void) {
  for (const backend of QUEUE_BACKENDS) {
    describe.skipIf(!backend.available)(`on ${backend.name}`, () => {
      tests(backend);
    });
  }
}

/** Boots an app with a queue, which is in memory unless the options name a store. */
export async function serveQueue(options: QueueOptions, parts: AppOptions = {}, start?: CreateAppOptions) {
  const module = QueueModule.configure({ url: 'sqlite::memory:', ...options });
  const served = await serve({ ...parts, imports: [module] }, start);
  const queue = served.app.get(Queue);
  /** Resolves to the job's status once it is in that state. */
  const reaches = (id: string, state: string) =>
    until(async () => {
      const status = await queue.status(id);
      expect(status?.state).toBe(state);
      return status;
    });
  return { ...served, queue, admin: served.app.get(QueueAdmin), reaches };
}

/** A job named `task` that does the work given. `runs` gathers the payload of each attempt as it starts. */
export function defineTask(work = (_payload, _job: JobContext): unknown => undefined, options = {}) {
  const runs = [];
  @Job('task', options)
  class Task {
    handle(payload, job: JobContext) {
      runs.push(payload);
      return work(payload, job);
    }
  }
  return { Task, runs, providers: [Task] };
}

/** Work that waits at `passed` until the test calls `open`. */
export function gate() {
  let open: (value?: unknown) => void;
  const passed = new Promise((resolve) => (open = resolve));
  return { open, passed };
}

/** Resolves to the reason once the job's signal aborts. */
export const aborted = ({ signal }: JobContext) => once(signal, 'abort').then(() => signal.reason);
