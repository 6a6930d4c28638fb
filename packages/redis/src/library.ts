import type { Redis } from 'ioredis';
import { loadPeer } from '#core';

export type RedisLibrary = typeof Redis;

/** Loads ioredis, and opens nothing. If it is missing, the boot error names `neededBy`. */
export function loadRedis(neededBy: string): Promise<RedisLibrary> {
  return loadPeer('ioredis', neededBy, async () => (await import('ioredis')).Redis);
}
