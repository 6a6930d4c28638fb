import type { Redis } from 'ioredis';
import type { JobList } from '../../driver.js';
import { BATCH } from '../server.js';

export const FINISHED_SETS = { completed: 'completed', dead: 'failed', cancelled: 'cancelled' } as const;

/** BullMQ scores a delayed job by its time, with twelve bits below for the order within a millisecond. */
export function delayedScore(time: number): number {
  return time * 0x1000;
}

/** The highest score of a delayed job whose time has come. */
export function dueScore(): number {
  return delayedScore(Date.now() + 1) - 1;
}

/** A page of ids. `base` is the prefix of the queue's keys. */
export async function readIds(redis: Redis, base: string, list: JobList, offset: number, limit: number) {
  const due = dueScore();
  const scheduled = (from: number, count: number) =>
    redis.zrangebyscore(`${base}delayed`, `(${due}`, '+inf', 'LIMIT', from, count);
  const oldestFirst = async (name: string) => (await redis.lrange(base + name, 0, -1)).reverse();

  if (list === 'running') return (await oldestFirst('active')).slice(offset, offset + limit);
  if (list === 'scheduled') return scheduled(offset, limit);
  if (list === 'retrying') {
    const found: string[] = [];
    for (let from = 0, ids; found.length < offset + limit && (ids = await scheduled(from, BATCH))[0]; from += BATCH) {
      const starts = await Promise.all(ids.map((id) => redis.hget(base + id, 'ats')));
      found.push(...ids.filter((_, index) => Number(starts[index]) > 0));
    }
    return found.slice(offset, offset + limit);
  }
  if (list !== 'waiting') return redis.zrevrange(base + FINISHED_SETS[list], offset, offset + limit - 1);

  // Only jobs that stalled are in `wait`, and they go first.
  const [stalled, prioritized] = await Promise.all([oldestFirst('wait'), redis.zcard(`${base}prioritized`)]);
  const first = stalled.slice(offset, offset + limit);
  const from = Math.max(offset - stalled.length, 0);
  const [second, third] = await Promise.all([
    redis.zrange(`${base}prioritized`, from, `${from + limit - 1}`),
    redis.zrangebyscore(`${base}delayed`, 0, due, 'LIMIT', Math.max(from - prioritized, 0), limit),
  ]);
  return [...first, ...second, ...third].slice(0, limit);
}
