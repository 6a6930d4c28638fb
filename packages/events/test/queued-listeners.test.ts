import { Event, Events, Injectable, ListensTo } from 'tenonjs';
import { JobContext, QueueAdmin, QueueModule } from 'tenonjs/queue';
import { drainQueues } from 'tenonjs/testing';
import { expect, test } from 'vitest';
import { serve } from '../../../test/support/serve.js';

@Event('placed')
class Placed {
  constructor(
    public data?: unknown,
    readonly choice?: unknown,
  ) {}

  shouldBeQueued() {
    return this.choice;
  }

  toJSON() {
    return 'for some other use';
  }
}

@Injectable()
class Ears {
  heard = [];
  events = [];

  @ListensTo(Placed) plain(event: Placed) {
    this.heard.push('plain');
    event.data = 'changed';
  }

  @ListensTo('placed', { queue: 'mail', backoff: 0 }) mail(event: Placed, job: JobContext) {
    this.heard.push(`mail in ${job.queue}`);
    this.events.push(event);
    if (event.data === 'flaky' && job.attempt === 1) throw new Error('Try again');
  }

  @ListensTo('tick', {}) tick(data: unknown) {
    this.events.push(data);
  }
}

async function start() {
  const module = QueueModule.configure({ work: false, queues: { slow: {} }, connections: { far: 'sqlite::memory:' } });
  const { app } = await serve({ imports: [module], providers: [Ears] });
  const drain = (options = {}) => drainQueues(app, { timeout: '20s', ...options });
  return { app, drain, events: app.get(Events), ears: app.get(Ears) };
}

test('a queued listener runs later, with the event as it was emitted', async () => {
  const { drain, events, ears } = await start();
  const data = { at: new Date(5), n: 1n, tags: new Set(['a']), by: new Map([[1, Buffer.from('x')]]) };
  await events.emit(new Placed(data));
  expect(ears.heard).toEqual(['plain']);
  await drain();
  await events.emit('tick', new Date(7));
  await drain();
  expect(ears.events).toStrictEqual([new Placed(data), new Date(7)]);
});

test('true queues every listener, and each retries alone', async () => {
  const { drain, events, ears } = await start();
  await events.emit(new Placed('flaky', true));
  expect(ears.heard).toEqual([]);
  await drain();
  expect(ears.heard.sort((a, b) => a.localeCompare(b))).toEqual(['mail in mail', 'mail in mail', 'plain']);
});

test('false neither queues nor runs any', async () => {
  const { drain, events, ears } = await start();
  await events.emit(new Placed(1, false));
  await drain({ skipDelays: true });
  expect(ears.heard).toEqual([]);
});

test("an event chooses connection, queue and delay, and a listener's own queue wins", async () => {
  const { app, drain, events, ears } = await start();
  await events.emit(new Placed(1, { connection: 'far', queue: 'slow', delay: '1h' }));
  const scheduled = (queue) => app.get(QueueAdmin).list(queue, 'scheduled', { connection: 'far' });
  expect(await scheduled('slow')).toMatchObject([{ name: 'placed:Ears.plain' }]);
  expect(await scheduled('mail')).toMatchObject([{ name: 'placed:Ears.mail' }]);
  await drain({ skipDelays: true });
  expect(ears.heard).toHaveLength(2);
});

test('an event that cannot be queued rejects, after the other listeners have run', async () => {
  const { drain, events, ears } = await start();
  await expect(events.emit(new Placed(() => {}))).rejects.toThrow('it holds a function at data');
  await expect(events.emit(new Placed(1, { queue: 'unknown' }))).rejects.toThrow('No worker would take');
  await drain();
  expect(ears.heard).toEqual(['plain']);
});
