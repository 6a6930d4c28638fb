import type { RedisConnection } from '#redis';
import type { Board } from '../../driver.js';
import { BOARD_SET } from './scripts.js';

export function redisBoard(connection: RedisConnection, index: string): Board {
  return {
    async set(key, value, ttl) {
      await connection.run((redis) => redis.eval(BOARD_SET, 1, index, key, value, Math.ceil(ttl), Date.now()));
    },
    get: async (key) => (await connection.run((redis) => redis.get(`${index}:${key}`))) ?? undefined,
    values: (prefix) =>
      connection.run(async (redis) => {
        const keys = (await redis.zrangebyscore(index, 0, '+inf')).filter((key) => key.startsWith(prefix));
        const values = keys.length > 0 ? await redis.mget(keys.sort().map((key) => `${index}:${key}`)) : [];
        return values.filter((value) => value !== null);
      }),
    async delete(key) {
      await connection.run((redis) => Promise.all([redis.del(`${index}:${key}`), redis.zrem(index, key)]));
    },
  };
}
