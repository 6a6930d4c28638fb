import type { Provider } from 'tenonjs';
import { Resque, ResqueContext, ResqueJob, ResqueModule, type ResqueOptions } from 'tenonjs/resque';
import { vi } from 'vitest';
import { connectRedis, REDIS_URL, redisNamespace } from '../../../test/support/redis.js';
import { serve } from '../../../test/support/serve.js';

export const until = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

/** A job class `Task` on the queue `mail`. */
export function task(run: (args, job: ResqueContext) => unknown) {
  @ResqueJob('Task', { queue: 'mail' })
  class Task {
    handle(args, job) {
      return run(args, job);
    }
  }
  return Task;
}

/** A namespace for one test, with a bare client's view of it. */
export function setting(url = REDIS_URL) {
  const namespace = url === REDIS_URL ? redisNamespace() : 'resque';
  const redis = connectRedis(url);
  const key = (name: string) => `${namespace}:${name}`;
  return {
    namespace,
    redis,
    key,
    keys: async () => (await redis.keys(key('*'))).map((name) => name.slice(namespace.length + 1)).sort(),
    push: (queue: string, ...args: unknown[]) =>
      redis.rpush(key(`queue:${queue}`), JSON.stringify({ class: 'Task', args })),
    failed: async () => (await redis.lrange(key('failed'), 0, -1)).map((entry) => JSON.parse(entry)),
    processed: async () => Number(await redis.get(key('stat:processed'))),
    start: async (providers: Provider[] = [], options: ResqueOptions = {}) => {
      const imports = [ResqueModule.configure({ url, namespace, interval: 20, ...options })];
      const served = await serve({ imports, providers });
      return { ...served, resque: served.app.get(Resque) };
    },
  };
}
