import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { serveFeed, stalledReader, until } from './feed.js';

const CHUNK = 'x'.repeat(64 * 1024);

/** Waits for heartbeats on a stream of its own. The stalled stream has then had as many. */
async function heartbeats(url: string) {
  const { socket, until: received } = await rawSocket(url);
  socket.write('GET /feed HTTP/1.1\r\nHost: test\r\nLast-Event-ID: idle\r\n\r\n');
  await received(/(:\n\n[^:]*){5}/);
}

test.each([
  ['small messages', CHUNK, 512],
  ['messages larger than the backlog limit', CHUNK.repeat(128), 4],
])('a generator of %s waits, and then goes on', async (_, data, total) => {
  let produced = 0;
  function* produce() {
    for (; produced < total; produced++) yield { data };
  }
  const { url, hooks } = await serveFeed((stream) => stream.lastEventId ?? produce(), { realtime: { heartbeat: 20 } });
  const response = await stalledReader(`${url}/feed`);
  await heartbeats(url);
  expect(produced).toBeLessThan(total / 2);
  expect(hooks).toEqual(['connection', 'connection']);
  expect((await text(response)).match(/^data: /gm)).toHaveLength(total);
});

test('a subscriber is dropped, and the others go on', async () => {
  const { url, open, channels, hooks } = await serveFeed();
  await stalledReader(`${url}/feed?channel=a`);
  const healthy = await open('channel=a');
  for (let n = 0; n < 1000 && !hooks.includes('close'); n++) {
    await channels.publish('a', { data: CHUNK });
    await healthy.next();
  }
  expect(hooks.slice(2)).toEqual(['error: The client fell more than 1048576 bytes behind', 'close']);
  await channels.publish('a', { data: 'still here' });
  expect((await healthy.next()).data).toBe('still here');
});

test('a large replay does not count against its reader', async () => {
  const { url, open, channels, streams, hooks } = await serveFeed(undefined, { realtime: { heartbeat: 20 } });
  const first = await open('channel=a');
  await until(() => first.lastEventId);
  first.close();
  await until(() => hooks.includes('close'));
  for (let n = 0; n < 200; n++) await channels.publish('a', { data: CHUNK });

  const response = await stalledReader(`${url}/feed?channel=a`, { 'last-event-id': first.lastEventId });
  await heartbeats(url);
  await channels.publish('a', { data: 'live' });
  streams[1].close();
  expect((await text(response)).match(/^data: /gm)).toHaveLength(201);
});

test('a stalled reader does not hold up shutdown', async () => {
  const { app, url, hooks, logs } = await serveFeed(function* () {
    for (;;) yield { data: CHUNK.repeat(128) };
  });
  await stalledReader(`${url}/feed`);
  await app.close();
  expect([hooks, logs]).toEqual([['connection', 'close'], []]);
});
