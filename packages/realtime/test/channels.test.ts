import { expect, test } from 'vitest';
import { Hub } from '../src/channels/hub.js';
import { gate, serveFeed, until } from './feed.js';

test('a message reaches those who joined its channel, once', async () => {
  const { app, open, channels } = await serveFeed();
  const feeds = [await open('channel=a&channel=a'), await open('channel=a&channel=b'), await open()];
  await channels.publish('a', { data: 'A' });
  await channels.publish('b', { data: 'B' });
  await channels.publish('c', { data: 'C' });
  await app.close();
  const received = await Promise.all(feeds.map(async (feed) => (await feed.rest()).map(({ data }) => data)));
  expect(received).toEqual([['A'], ['A', 'B'], []]);
});

test('an open stream can join and leave', async () => {
  const { open, channels, streams } = await serveFeed();
  const feed = await open();
  await channels.publish('a', { data: 'before' });
  streams[0].join('a');
  await channels.publish('a', { data: 'during' });
  streams[0].leave('a');
  await channels.publish('a', { data: 'after' });
  streams[0].close();
  expect(await feed.rest()).toMatchObject([{ data: 'during' }]);
});

test('what is published between a join and the end of set-up is not lost', async () => {
  const ready = gate();
  const { open, channels, streams } = await serveFeed(() => ready.opened);
  const opening = open('channel=a');
  await until(() => streams.length);
  await channels.publish('a', { data: 'early' });
  ready.open();
  expect((await (await opening).next()).data).toBe('early');
});

test('sendToClient reaches one client, and ignores one that has gone', async () => {
  const { app, open, channels, streams } = await serveFeed();
  const [first, second] = [await open(), await open()];
  await channels.sendToClient(streams[1].id, { event: 'private', data: 'yours' });
  await channels.sendToClient('gone', { data: 'lost' });
  await app.close();
  expect(await first.rest()).toEqual([]);
  expect(await second.rest()).toMatchObject([{ event: 'private', data: 'yours' }]);
});

test('a client that leaves is forgotten', async () => {
  const { app, open, hooks, streams } = await serveFeed();
  const hub = app.get(Hub);
  const feed = await open('channel=a');
  const held = () => [hub.count('a'), hub.clients.size, hub.addressable.has(streams[0].id)];
  expect(held()).toEqual([1, 1, true]);
  feed.close();
  await until(() => hooks.includes('close'));
  streams[0].join('a');
  expect(held()).toEqual([0, 0, false]);
});

test('a channel name must be a string', async () => {
  const { channels } = await serveFeed();
  await expect(channels.publish(undefined, { data: 1 })).rejects.toThrow('must be a string, not undefined');
});
