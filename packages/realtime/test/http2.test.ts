import { once } from 'node:events';
import { constants } from 'node:http2';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { connectHttp2, tls } from '../../../test/support/tls.js';
import { serveFeed, until } from './feed.js';

const CHUNK = 'x'.repeat(64 * 1024);

async function serveHttp2(handler?) {
  const served = await serveFeed(handler, { http: { tls, http2: true } });
  const client = connectHttp2(served.url);
  async function open(query = '', sent = {}) {
    const stream = client.open('GET', `/feed?${query}`, sent).on('error', () => {});
    const [headers] = await once(stream, 'response');
    return { stream, headers };
  }
  return { ...served, open };
}

test('events arrive, and a returning client is replayed what it missed', async () => {
  const { app, open, channels, streams } = await serveHttp2();
  const first = await open('channel=a');
  expect(first.headers).toMatchObject({ ':status': 200, 'content-type': 'text/event-stream; charset=utf-8' });
  await channels.publish('a', { data: 'seen' });
  await channels.closeClient(streams[0].id);
  const [, id] = /id: (.+)\ndata: seen\n\n$/.exec(await text(first.stream));
  await channels.publish('a', { data: 'missed' });
  const second = await open('channel=a', { 'last-event-id': id });
  await channels.publish('a', { data: 'live' });
  const [received] = await Promise.all([text(second.stream), app.close()]);
  expect(received.match(/(?<=^data: ).*/gm)).toEqual(['missed', 'live']);
});

test('a client that cancels its stream is let go', async () => {
  const { open, channels, streams, hooks, logs } = await serveHttp2();
  (await open('channel=a')).stream.close(constants.NGHTTP2_CANCEL);
  await until(() => hooks.includes('close'));
  expect([hooks, logs, streams[0].signal.aborted]).toEqual([['connection', 'close'], [], true]);
  expect(await channels.subscriberCount('a')).toBe(0);
});

test('a stalled subscriber is dropped, and another on its connection goes on', async () => {
  const { open, channels, hooks } = await serveHttp2();
  await open('channel=a');
  const healthy = await open('channel=b');
  for (let n = 0; n < 200 && !hooks.includes('close'); n++) {
    await channels.publish('a', { data: CHUNK });
    await new Promise(setImmediate);
  }
  expect(hooks.slice(2)).toEqual(['error: The client fell more than 1048576 bytes behind', 'close']);
  await channels.publish('b', { data: 'still here' });
  let received = '';
  healthy.stream.on('data', (chunk) => (received += chunk));
  await until(() => received.includes('still here'));
});

test('a generator waits for a stalled reader, and then goes on', async () => {
  let produced = 0;
  function* produce() {
    for (; produced < 200; produced++) yield { data: CHUNK };
  }
  const { open } = await serveHttp2((stream) => stream.lastEventId ?? produce());
  const { stream } = await open();
  // Each round trip gives the generator turns in which it could run ahead.
  for (let n = 0; n < 30; n++) await open('', { 'last-event-id': 'idle' });
  expect(produced).toBeLessThan(10);
  expect((await text(stream)).match(/^data: /gm)).toHaveLength(200);
});
