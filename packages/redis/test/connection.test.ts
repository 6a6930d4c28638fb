import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startProxy } from '../../../test/support/proxy.js';
import { hasRedis, hasRedisServer, REDIS_URL, redisNamespace, startRedis } from '../../../test/support/redis.js';
import { loadRedis, RedisConnection, RedisUnavailableError } from '../src/index.js';

async function open(url: string) {
  const logs = [];
  const log = (line) => logs.push(line);
  const connection = new RedisConnection(await loadRedis('a test'), {
    url,
    logger: { info: log, error: log } as never,
  });
  onTestFinished(() => connection.close());
  return { connection, logs };
}

describe.skipIf(!hasRedis || !hasRedisServer)('a connection', () => {
  test('logs an outage once; calls that gave up never run, and those that waited keep their order', async () => {
    const key = redisNamespace();
    const proxy = await startProxy(REDIS_URL);
    const { connection, logs } = await open(proxy.url);
    const push = (value) => connection.run((redis) => redis.rpush(key, value));
    await push('before');
    proxy.cut();
    await vi.waitUntil(() => !connection.ready, 15_000);
    await expect(push('refused')).rejects.toThrow(RedisUnavailableError);
    const waiting = [push('first'), push('second')];
    proxy.restore();
    await Promise.all(waiting);
    expect(await connection.run((redis) => redis.lrange(key, 0, -1))).toEqual(['before', 'first', 'second']);
    expect(logs).toEqual([expect.stringContaining('unavailable'), expect.stringContaining('is back')]);
  });

  test('says why it cannot log in or find its database, and shows no password', async () => {
    const { url } = await startRedis('--requirepass', 'right-secret');
    const attempts = [
      [url.replace('//', '//:wrong-secret@'), 'WRONGPASS'],
      [`${url.replace('//', '//:right-secret@')}/99`, 'DB index is out of range'],
    ].map(async ([address, reason]) => {
      const { connection, logs } = await open(address);
      const error = await connection.run((redis) => redis.ping()).catch((failure) => failure);
      expect(error.message).toContain(reason);
      expect(inspect([error, logs], { depth: null })).not.toContain('secret');
    });
    await Promise.all(attempts);
  });

  test('rejects a call that meets silence, and reconnects', async () => {
    const proxy = await startProxy(REDIS_URL);
    const { connection } = await open(proxy.url);
    const ping = () => connection.run((redis) => redis.ping());
    await ping();
    proxy.blackHole();
    proxy.restore();
    await expect(ping()).rejects.toThrow(RedisUnavailableError);
    expect(await ping()).toBe('PONG');
  });

  test('closes while the server is silent, and rejects what was under way', async () => {
    const proxy = await startProxy(REDIS_URL);
    const { connection } = await open(proxy.url);
    const ping = () => connection.run((redis) => redis.ping());
    await ping();
    proxy.blackHole();
    const unanswered = ping();
    connection.close();
    await expect(unanswered).rejects.toThrow('has been closed');
    await expect(ping()).rejects.toThrow('has been closed');
    await expect.poll(proxy.open, { timeout: 15_000 }).toBe(0);
  });
});
