import { expect, test } from 'vitest';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { bootProblems } from '../../../test/support/serve.js';
import { serveFeed } from './feed.js';

test.each([
  [{ data: 'hi', event: 'greet', id: 7, retry: 500 }, 'event: greet\nid: 7\nretry: 500\ndata: hi\n\n'],
  [{ data: 'a\rb\nc\r\nd' }, 'data: a\ndata: b\ndata: c\ndata: d\n\n'],
  [{ data: '\n\nevent: forged' }, 'data: \ndata: \ndata: event: forged\n\n'],
  [{ data: { text: 'a\nb', big: 1n } }, 'data: {"text":"a\\nb","big":"1"}\n\n'],
  [{ data: '', id: 0 }, 'id: 0\ndata: \n\n'],
  [{ data: 0 }, 'data: 0\n\n'],
  [{ data: false }, 'data: false\n\n'],
  [{ data: null }, 'data: null\n\n'],
])('writes %o', async (message, frame) => {
  const { url } = await serveFeed(() => [message]);
  expect(await (await fetch(`${url}/feed`)).text()).toBe(frame);
});

test.each([
  [{ data: 1, event: 'a\nid: 1' }, /event cannot hold a line break/],
  [{ data: 1, event: 'a\rb' }, /event cannot hold a line break/],
  [{ data: 1, id: 'a\r\nb' }, /id cannot hold a line break/],
  [{ data: 1, id: 'a\0' }, /NUL/],
  [{ data: 1, retry: '1\ndata: x' }, /retry must be a whole number/],
  [{ event: 'empty' }, /needs data/],
])('refuses %o', async (message, reason) => {
  const { open, streams, channels } = await serveFeed();
  const feed = await open('channel=a');
  expect(() => streams[0].send(message)).toThrow(reason);
  await expect(channels.publish('a', message)).rejects.toThrow(reason);
  await expect(channels.sendToClient(streams[0].id, message)).rejects.toThrow(reason);
  streams[0].close();
  expect(await feed.rest()).toEqual([]);
});

test('tells proxies to leave the stream alone', async () => {
  const { http } = await serveFeed(() => []);
  const { headers } = await http.get('/feed').set('accept-encoding', 'gzip').expect(200);
  expect(headers).toMatchObject({
    'content-type': 'text/event-stream; charset=utf-8',
    'cache-control': 'no-cache, no-transform',
    'x-accel-buffering': 'no',
  });
  expect(headers).not.toHaveProperty('content-encoding');
});

test('an idle stream gets comments and outlives the request timeout', async () => {
  const { url, hooks } = await serveFeed(undefined, { realtime: { heartbeat: 50 }, http: { timeout: 200 } });
  const client = await rawSocket(url);
  client.socket.write('GET /feed HTTP/1.1\r\nHost: test\r\n\r\n');
  await client.until(/(:\n\n[^:]*){10}/);
  expect(hooks).toEqual(['connection']);
});

test('a Last-Event-ID outside ASCII arrives as it was sent', async () => {
  const { open } = await serveFeed((stream) => [{ data: stream.lastEventId }]);
  expect((await (await open('', 'заказ-7')).next()).data).toBe('заказ-7');
});

test.each([{ heartbeat: 'often' }, { maxBacklog: 'lots' }, { history: { count: -1 } }])(
  'the option %o is a boot error',
  async (realtime) => {
    expect(await bootProblems({ realtime })).toMatchObject([{ code: 'TENON_BAD_OPTION' }]);
  },
);
