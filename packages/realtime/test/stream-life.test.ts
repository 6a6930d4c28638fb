import { EventEmitter, on, once } from 'node:events';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { IsInt } from 'class-validator';
import { Body, Controller, Injectable, NotFoundError, OnSSEClose, Param, Sse, SseStream } from 'tenonjs';
import { openSse } from 'tenonjs/testing';
import { describe, expect, test } from 'vitest';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { serve } from '../../../test/support/serve.js';
import { gate, serveFeed, until } from './feed.js';

describe('before the stream opens', () => {
  test('a guard refuses with an HTTP error and no hooks', async () => {
    @Injectable()
    class Nobody {
      canActivate() {
        return false;
      }
    }
    const { http, hooks, streams } = await serveFeed(undefined, { guards: [Nobody] });
    await http
      .get('/feed')
      .expect(403)
      .expect('content-type', /problem\+json/);
    expect([hooks, streams]).toEqual([[], []]);
  });

  test('a plain method that throws gives an HTTP error, no hooks and an aborted signal', async () => {
    const { http, hooks, streams } = await serveFeed((stream) => {
      stream.send({ data: 'unsent' });
      throw new NotFoundError();
    });
    expect((await http.get('/feed').expect(404)).text).not.toContain('unsent');
    await until(() => streams[0].signal.aborted);
    expect(hooks).toEqual([]);
  });

  test('HEAD gets the headers, no hooks and an aborted signal', async () => {
    const { http, hooks, streams } = await serveFeed();
    await http
      .head('/feed')
      .expect(200)
      .expect('content-type', /event-stream/);
    await until(() => streams[0].signal.aborted);
    expect(hooks).toEqual([]);
  });

  test('a client that leaves aborts the signal, and no hook runs', async () => {
    const { app, url, hooks, streams } = await serveFeed((stream) => once(stream.signal, 'abort'));
    const { socket } = await rawSocket(url);
    socket.write('GET /feed?channel=a HTTP/1.1\r\nHost: test\r\n\r\n');
    await until(() => streams.length);
    socket.destroy();
    await until(() => streams[0].signal.aborted);
    await app.close();
    expect(hooks).toEqual([]);
  });
});

describe('a plain method', () => {
  test('leaves the stream open until it is closed', async () => {
    const { open, streams, hooks } = await serveFeed((stream) => stream.send({ data: 'first' }));
    const feed = await open();
    expect((await feed.next()).data).toBe('first');
    streams[0].send({ data: 'last' });
    streams[0].close();
    streams[0].close();
    streams[0].send({ data: 'too late' });
    expect(await feed.rest()).toMatchObject([{ data: 'last' }]);
    await until(() => hooks.includes('close'));
    expect(hooks).toEqual(['connection', 'close']);
    expect(streams[0].signal.aborted).toBe(true);
  });

  test('may return an iterator, which is stopped when the client leaves', async () => {
    const emitter = new EventEmitter();
    const { open } = await serveFeed(() => on(emitter, 'tick'));
    const feed = await open();
    expect(emitter.listenerCount('tick')).toBe(1);
    feed.close();
    await until(() => emitter.listenerCount('tick') === 0);
  });

  test('may return a Readable, which is destroyed when the client leaves', async () => {
    const source = new PassThrough({ objectMode: true });
    const { open, hooks } = await serveFeed(() => source);
    const feed = await open();
    source.write({ data: 'row' });
    expect((await feed.next()).data).toBe('row');
    feed.close();
    await until(() => hooks.includes('close'));
    expect([source.destroyed, hooks]).toEqual([true, ['connection', 'close']]);
  });
});

describe('a generator', () => {
  test('takes a validated body, and ends the stream when it ends', async () => {
    class Export {
      @IsInt() rows: number;
    }
    @Controller()
    class Exports {
      @Sse('/export', { method: 'POST' })
      async *run(@Body() { rows }: Export) {
        for (let n = 0; n < rows; n++) yield { data: { n } };
      }
    }
    const { app } = await serve({ controllers: [Exports] });
    await expect(openSse(app, '/export', { body: { rows: 'two' } })).rejects.toMatchObject({ status: 422 });
    const feed = await openSse(app, '/export', { body: { rows: 2 } });
    expect(await feed.rest()).toMatchObject([{ data: { n: 0 } }, { data: { n: 1 } }]);
  });

  test('has its headers sent before its first message', async () => {
    const ready = gate();
    const { open } = await serveFeed(async function* () {
      await ready.opened;
      yield { data: 'at last' };
    });
    const feed = await open();
    ready.open();
    expect(await feed.rest()).toMatchObject([{ data: 'at last' }]);
  });

  test('that throws runs the error hook, sends an error with no internals, and ends', async () => {
    const { open, hooks, logs } = await serveFeed(async function* () {
      yield { data: 'fine' };
      throw new Error('secret');
    });
    const events = await (await open()).rest();
    expect(events).toMatchObject([{ data: 'fine' }, { event: 'error', data: { status: 500 } }]);
    expect(events[1].text).not.toContain('secret');
    await until(() => hooks.includes('close'));
    expect(hooks).toEqual(['connection', 'error: secret', 'close']);
    expect(logs).toMatchObject([{ err: { message: 'secret' } }]);
  });

  test('runs its finally, before the close hook, when the client leaves', async () => {
    const { open, hooks, logs } = await serveFeed(async function* ({ signal }) {
      try {
        yield { data: 'first' };
        await sleep(60_000, undefined, { signal });
      } finally {
        hooks.push('finally');
      }
    });
    const feed = await open();
    await feed.next();
    feed.close();
    await until(() => hooks.includes('close'));
    expect([hooks, logs]).toEqual([['connection', 'finally', 'close'], []]);
  });
});

describe('hooks', () => {
  test('a connection hook that throws fails the stream', async () => {
    const { open, hooks } = await serveFeed(undefined, { onConnection: () => Promise.reject(new Error('full')) });
    expect(await (await open()).rest()).toMatchObject([{ event: 'error' }]);
    await until(() => hooks.includes('close'));
    expect(hooks).toEqual(['connection', 'error: full', 'close']);
  });

  test('the close hook waits for a slow connection hook', async () => {
    // Slower than the second that a generator gets to wind down.
    const onConnection = ({ signal }) => once(signal, 'abort').then(() => sleep(1200).then(() => hooks.push('done')));
    const { open, hooks } = await serveFeed(undefined, { onConnection });
    (await open()).close();
    await until(() => hooks.includes('close'));
    expect(hooks).toEqual(['connection', 'done', 'close']);
  });

  test("take parameters and share the request's scope, which ends after them", async () => {
    const seen = [];
    @Injectable({ scope: 'request' })
    class Visit {
      name = '';
      onShutdown() {
        seen.push('scope ended');
      }
    }
    @Controller()
    class Rooms {
      @Sse('/rooms/:room') enter(stream: SseStream, visit: Visit) {
        visit.name = 'Ada';
        stream.close();
      }
      @OnSSEClose() left(@Param('room') room: number, visit: Visit) {
        seen.push([room, visit.name]);
      }
    }
    const { app } = await serve({ controllers: [Rooms] });
    await (await openSse(app, '/rooms/4')).rest();
    await app.close();
    expect(seen).toEqual([[4, 'Ada'], 'scope ended']);
  });

  test('run at shutdown, even for a generator that hangs', async () => {
    const { app, open, hooks, logs } = await serveFeed(async function* () {
      yield { data: 'first' };
      await new Promise(() => {});
    });
    const feed = await open();
    await feed.next();
    await app.close();
    expect([await feed.rest(), hooks, logs]).toEqual([[], ['connection', 'close'], []]);
  });
});
