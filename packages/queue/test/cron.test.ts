import { Injectable } from 'tenonjs';
import { Cron, JobContext } from 'tenonjs/queue';
import { expect, onTestFinished, test, vi } from 'vitest';
import { onEachBackend, serveQueue, until } from './queue-app.js';

/** `ticks` gathers the time that each run was scheduled for, which ends its job's id. */
function defineClock(pattern: string, options = {}) {
  const ticks: number[] = [];
  @Injectable()
  class Clock {
    @Cron(pattern, options) tick(job: JobContext) {
      ticks.push(Number(job.id.split('-').at(-1)));
    }
  }
  return { ticks, providers: [Clock] };
}

onEachBackend((backend) => {
  test('three replicas run each tick once, and none after the entry is removed', async () => {
    const store = await backend.create();
    const { ticks, providers } = defineClock('* * * * * *');
    const replicas = await Promise.all([1, 2, 3].map(() => serveQueue(store, { providers })));
    await until(() => expect(ticks.length).toBeGreaterThanOrEqual(3));
    await Promise.all(replicas.map(({ app }) => app.close()));
    expect(ticks).toEqual([...new Set(ticks)]);

    const { admin, queue } = await serveQueue(store);
    await admin.wipe('default');
    await expect(queue.result('default/none', { timeout: 1200 })).rejects.toThrow('unknown');
    expect(await admin.stats()).toMatchObject([{ waiting: 0, scheduled: 0, running: 0, completed: 0 }]);
    expect(admin.cron()).toEqual([]);
  });
});

/** The ticks that a replica runs while a false clock goes on for some hours. */
async function ticksFrom(start: string, hours: number, pattern: string) {
  vi.useFakeTimers({ now: new Date(start), toFake: ['Date', 'setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { ticks, providers } = defineClock(pattern, { timezone: 'Europe/Berlin' });
  const { app } = await serveQueue({}, { providers });
  for (let minutes = 0; minutes < hours * 60; minutes += 5) {
    // Timers keep their own time, so a step of the wall clock is seen when the next one fires.
    vi.setSystemTime(Date.now() + 270_000);
    await vi.advanceTimersByTimeAsync(30_000);
  }
  await vi.advanceTimersByTimeAsync(5000);
  await app.close();
  return ticks.map((tick) => new Date(tick).toISOString().slice(11, 16));
}

test.each([
  ['a time that the clocks skip runs once, when they change', '2027-03-28T00:02Z', '30 2 * * *', ['01:00']],
  ['a time that the clocks repeat runs once', '2027-10-31T00:02Z', '30 2 * * *', ['00:30']],
  ['and not again on a replica that starts in between', '2027-10-31T01:02Z', '30 2 * * *', []],
  ['an hourly entry runs in both of the repeated hours', '2027-10-30T23:32Z', '0 * * * *', ['00:00', '01:00']],
])('%s', async (_, start, pattern, expected) => {
  expect(await ticksFrom(start, 2, pattern)).toEqual(expected);
});

test('entries are listed with their next tick', async () => {
  const nightly = defineClock('0 3 * * *', { timezone: 'Asia/Kolkata', queue: 'reports' });
  const { admin } = await serveQueue({ work: false }, nightly);
  const [entry] = admin.cron();
  expect(entry).toMatchObject({ name: 'cron:Clock.tick', pattern: '0 3 * * *', queue: 'reports' });
  expect(entry.nextAt.toISOString()).toContain('T21:30:00');
});

test('a tick that fails is dead, and the next one runs', async () => {
  @Injectable()
  class Flaky {
    @Cron('* * * * * *') tick() {
      throw new Error('no');
    }
  }
  const { admin } = await serveQueue({}, { providers: [Flaky] });
  await until(async () => expect((await admin.list('default', 'dead')).length).toBeGreaterThan(1));
  expect((await admin.list('default', 'dead'))[0]).toMatchObject({ name: 'cron:Flaky.tick', attempts: 1 });
});
