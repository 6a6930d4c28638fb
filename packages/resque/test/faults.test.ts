import { describe, expect, it, vi } from 'vitest';
import { startFixture } from '../../../test/support/process.js';
import { startProxy } from '../../../test/support/proxy.js';
import { hasRedis, REDIS_URL } from '../../../test/support/redis.js';
import { ResqueConnection } from '../src/connection.js';
import { BEAT, CLAIM, FINISH } from '../src/worker/scripts.js';
import { setting, task, until } from './setting.js';

function startWorker(namespace: string, options = {}, env = {}) {
  const OPTIONS = JSON.stringify({ namespace, interval: 20, ...options });
  return startFixture('resque-worker', { env: { RESQUE_URL: REDIS_URL, OPTIONS, ...env } });
}

describe.skipIf(!hasRedis)('a worker process', () => {
  it.each([false, true])('loses no job to kill -9 (pruned by Resque first: %s)', async (pruned) => {
    const { namespace, redis, key, keys, push, start, processed } = setting();
    for (const name of ['a', 'b']) await push('mail', name, 60_000);
    const worker = startWorker(namespace, { lease: 300 });
    await worker.printed(/started b/);
    worker.child.kill('SIGKILL');
    await worker.exited;
    if (pruned) await redis.del((await keys()).filter((name) => name.startsWith('worker')).map(key));

    const seen = [];
    const { app } = await start([task(([name]) => seen.push(name))], { lease: 300 });
    await until(async () => expect(await processed()).toBe(2));
    expect(seen).toEqual(['a', 'b']);
    await app.close();
    expect(await keys()).toEqual(['queues', 'stat:processed']);
  });

  it('fails a job that three workers have died with', async () => {
    const { namespace, push, start, failed } = setting();
    await push('mail', 'a', 60_000);
    for (let round = 0; round < 3; round++) {
      const worker = startWorker(namespace, { lease: 100 });
      await worker.printed(/started a/);
      worker.child.kill('SIGKILL');
      await worker.exited;
    }
    await start([task(() => {})], { lease: 300 });
    await until(async () => expect(await failed()).toMatchObject([{ exception: 'Resque::DirtyExit' }]));
  });

  it('finishes what it can on SIGTERM, and hands back the rest', async () => {
    const { namespace, redis, key, keys, push, processed } = setting();
    for (const args of [
      ['short', 500],
      ['long', 60_000],
      ['waiting', 0],
    ])
      await push('mail', ...args);
    const worker = startWorker(namespace, { concurrency: 2 }, { APP_SHUTDOWN_TIMEOUT_SECS: '3' });
    await worker.printed(/started long/);
    worker.child.kill('SIGTERM');
    expect(await worker.exited).toBe(0);
    expect(worker.output()).toContain('aborted long');
    expect(await redis.lindex(key('queue:mail'), 0)).toContain('long');
    expect((await processed()) + (await redis.llen(key('queue:mail')))).toBe(3);
    expect(await keys()).toEqual(['queue:mail', 'queues', 'stat:processed']);
  });

  it('aborts, and records nothing, when it wakes after losing its lease', async () => {
    const { namespace, push, start, processed } = setting();
    await push('mail', 'a', 60_000);
    const worker = startWorker(namespace, { lease: 300 });
    await worker.printed(/started a/);
    worker.child.kill('SIGSTOP');
    await start([task(() => {})], { lease: 300 });
    await until(async () => expect(await processed()).toBe(1));
    worker.child.kill('SIGCONT');
    await worker.printed(/aborted a/);
    worker.child.kill('SIGTERM');
    await worker.exited;
    expect(await processed()).toBe(1);
  });
});

describe.skipIf(!hasRedis)('the connection', () => {
  it.each([
    ['a claim', CLAIM],
    ['a finish', FINISH],
  ])('may lose the reply to %s: the job runs and counts once', async (_, lostScript) => {
    const { push, start, processed, failed } = setting();
    const run = vi.fn(() => Promise.reject(new Error('no')));
    const { app } = await start([task(run)], { concurrency: 1 });
    const connection = app.get(ResqueConnection);
    const evaluate = connection.evaluate.bind(connection);
    let lost = 0;
    const spy = vi.spyOn(connection, 'evaluate').mockImplementation(async (script, args) => {
      const reply = await evaluate(script, args);
      if (script === lostScript && reply?.length !== 0 && lost++ === 0) throw new Error('The reply was lost');
      return reply;
    });
    await until(() => expect(spy).toHaveBeenCalled());
    await push('mail');
    await until(() => expect(lost).toBe(2));
    await app.close();
    expect([run.mock.calls.length, await processed(), (await failed()).length]).toEqual([1, 1, 1]);
  });

  it('may be cut under load: every confirmed job runs once', async () => {
    const { start, processed } = setting();
    const proxy = await startProxy(REDIS_URL);
    const seen = [];
    const Task = task(([n]) => {
      if (seen.push(n) % 50 !== 0) return;
      proxy.cut();
      setTimeout(proxy.restore, 100);
    });
    const { resque, logs } = await start([Task], { url: proxy.url });
    const confirmed = [];
    for (let n = 0; n < 300; n++) {
      await resque.enqueue('mail', 'Task', n).then(
        () => confirmed.push(n),
        (error) => expect(error.name).toBe('RedisUnavailableError'),
      );
    }
    await until(() => expect(seen).toEqual(expect.arrayContaining(confirmed)));
    await until(async () => expect(await processed()).toBe(seen.length));
    expect(confirmed.length).toBeGreaterThan(250);
    expect(new Set(seen).size).toBe(seen.length);
    expect(JSON.stringify(logs)).toContain('is back');
  });

  it('may be down at boot and at shutdown', async () => {
    const { push, start, processed } = setting();
    const proxy = await startProxy(REDIS_URL);
    proxy.cut();
    await push('mail');
    const { app } = await start([task(() => {})], { url: proxy.url });
    await until(() => expect(proxy.accepted()).toBeGreaterThan(1));
    proxy.restore();
    await until(async () => expect(await processed()).toBe(1));
    proxy.cut();
    await app.close();
  });

  it('carries one claim an interval for all idle workers, and none takes a job while Resque is paused', async () => {
    const { redis, key, push, start, processed } = setting();
    await redis.set(key('pause-all-workers'), 'true');
    await push('mail');
    const { app } = await start([task(() => {})], { concurrency: 20, interval: 50 });
    const evaluate = vi.spyOn(app.get(ResqueConnection), 'evaluate');
    const claims = () => evaluate.mock.calls.filter(([script]) => script !== BEAT).length;
    const startedAt = performance.now();
    await until(() => expect(claims()).toBeGreaterThan(4));
    expect(claims()).toBeLessThan((performance.now() - startedAt) / 45 + 2);
    expect(await redis.llen(key('queue:mail'))).toBe(1);
    await redis.del(key('pause-all-workers'));
    await until(async () => expect(await processed()).toBe(1));
  });
});
