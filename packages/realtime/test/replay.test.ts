import { expect, onTestFinished, test, vi } from 'vitest';
import { serveFeed, until } from './feed.js';

/** The id that a client holds if it drops before its first message. */
async function connectAndDrop({ open }, query = 'channel=a') {
  const feed = await open(query);
  await until(() => feed.lastEventId);
  feed.close();
  return feed.lastEventId;
}

test('a client gets what it missed on several channels once, in order, before anything new', async () => {
  const { app, open, channels } = await serveFeed((stream) => stream.lastEventId && stream.send({ data: 'hello' }));
  const first = await open('channel=a&channel=b');
  await channels.publish('b', { data: 'seen' });
  const { id } = await first.next();
  first.close();
  for (const data of ['a1', 'b1', 'c1', 'a2', 'b2']) await channels.publish(data[0], { data });

  const second = await open('channel=a&channel=b', id);
  await channels.publish('a', { data: 'live' });
  await app.close();
  expect((await second.rest()).map(({ data }) => data)).toEqual(['a1', 'b1', 'a2', 'b2', 'hello', 'live']);
});

test('a client that drops before its first message misses nothing', async () => {
  const server = await serveFeed();
  await server.channels.publish('a', { data: 'before its time' });
  const id = await connectAndDrop(server);
  await server.channels.publish('a', { data: 'missed' });
  expect((await (await server.open('channel=a', id)).next()).data).toBe('missed');
});

test('channels joined in an async connection hook are replayed', async () => {
  const onConnection = async (stream) => {
    stream.join('a');
    await new Promise(setImmediate);
    stream.join('b');
  };
  const server = await serveFeed(undefined, { onConnection });
  const id = await connectAndDrop(server, '');
  for (const data of ['b', 'a']) await server.channels.publish(data, { data });
  const feed = await server.open('', id);
  expect([await feed.next(), await feed.next()]).toMatchObject([{ data: 'b' }, { data: 'a' }]);
});

test.each([
  ['malformed', async () => 'nonsense'],
  ['from the future', async (id) => id.replace(/\d+$/, '999')],
  ['from before a restart', async () => connectAndDrop(await serveFeed())],
])('an id that is %s gives a reset, then live messages', async (_, spoil) => {
  const server = await serveFeed();
  const feed = await server.open('channel=a', await spoil(await connectAndDrop(server)));
  await server.channels.publish('a', { data: 'live' });
  expect([await feed.next(), await feed.next()]).toMatchObject([{ event: 'tenon:reset' }, { data: 'live' }]);
});

test.each([{ count: 2 }, { size: '1kb' }, { age: '1m' }])(
  'history beyond %o gives a reset, whose own id is good',
  async (history) => {
    const server = await serveFeed(undefined, { realtime: { history } });
    const id = await connectAndDrop(server);
    for (let n = 0; n < 3; n++) await server.channels.publish('a', { data: 'x'.repeat(400) });
    vi.setSystemTime(Date.now() + 61_000);
    onTestFinished(() => void vi.useRealTimers());

    const reset = await (await server.open('channel=a', id)).next();
    expect(reset.event).toBe('tenon:reset');
    await server.channels.publish('a', { data: 'next' });
    expect((await (await server.open('channel=a', reset.id)).next()).data).toBe('next');
  },
);

test("heartbeats keep a quiet client's id fresh", async () => {
  const { open, channels } = await serveFeed(undefined, { realtime: { heartbeat: 10 } });
  const [quiet, busy] = [await open('channel=quiet'), await open('channel=busy')];
  await channels.publish('busy', { data: 1 });
  const { id } = await busy.next();
  await expect.poll(() => quiet.lastEventId, { timeout: 15_000 }).toBe(id);
});
