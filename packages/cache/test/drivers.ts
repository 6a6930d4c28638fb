import type { AppOptions } from 'tenonjs';
import { Cache, CacheModule, type CacheOptions } from 'tenonjs/cache';
import { hasRedis, REDIS_URL, redisNamespace } from '../../../test/support/redis.js';
import { serve } from '../../../test/support/serve.js';

/** The timeout is long, so that a busy machine is not taken for an outage. */
export const onRedis = (): CacheOptions => ({ url: REDIS_URL, namespace: redisNamespace(), timeout: '4s' });

export const drivers = [
  { name: 'memory', available: true, place: (): CacheOptions => ({}) },
  { name: 'Redis', available: hasRedis, place: onRedis },
];

export async function serveCache(options: CacheOptions, app: AppOptions = {}) {
  const served = await serve({ ...app, imports: [CacheModule.configure(options)] });
  return { ...served, cache: served.app.get(Cache) };
}

/** A computation that ends when the test says so. */
export function gate<T>() {
  let open: (value: T) => void;
  let reach: () => void;
  const opened = new Promise<T>((resolve) => (open = resolve));
  const reached = new Promise<void>((resolve) => (reach = resolve));
  return { open, reached, wait: () => (reach(), opened) };
}

export const times = <T>(count: number, run: (index: number) => PromiseLike<T>) =>
  Promise.all(Array.from({ length: count }, (_, index) => run(index)));
