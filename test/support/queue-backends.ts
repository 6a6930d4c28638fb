import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from './folder.js';
import { hasPostgres, POSTGRES_URL, queryPostgres } from './postgres.js';
import { hasRedis, REDIS_URL, redisNamespace } from './redis.js';

export interface QueueBackend {
  name: 'sqlite' | 'redis' | 'postgres';
  available: boolean;
  /** A store for one test. It is deleted afterwards, so ask for it before starting what uses it. */
  create(): Promise<{ url: string; namespace: string }>;
}

export const QUEUE_BACKENDS: QueueBackend[] = [
  {
    name: 'sqlite',
    available: true,
    create: async () => ({ url: `sqlite:${join(temporaryFolder(), 'queue.db')}`, namespace: 'test' }),
  },
  {
    name: 'redis',
    available: hasRedis,
    create: async () => ({ url: REDIS_URL, namespace: redisNamespace(`test_${randomBytes(8).toString('hex')}`) }),
  },
  {
    name: 'postgres',
    available: hasPostgres,
    async create() {
      const namespace = `test_${randomBytes(8).toString('hex')}`;
      // A schema is much quicker to make and to drop than a database.
      onTestFinished(() => queryPostgres(`DROP SCHEMA IF EXISTS tenon_${namespace} CASCADE`).then(() => {}));
      return { url: POSTGRES_URL, namespace };
    },
  },
];
