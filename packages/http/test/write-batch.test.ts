import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Controller, CurrentScope, Get, HttpContext, Injectable, Sse } from 'tenonjs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { serveHandler } from '../../../test/support/serve-handler.js';
import { serve } from '../../../test/support/serve.js';
import { connectHttp2, tls } from '../../../test/support/tls.js';

const get = (query: string, headers = '') => `GET /?${query} HTTP/1.1\r\nHost: x\r\n${headers}\r\n`;
const CLOSE = 'Connection: close\r\n';
const LARGE = 'x'.repeat(70_000);

const blockPastLastCall = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);

/** Lets `count` requests go on in the same turn of the event loop. */
function barrier(count: number) {
  let open: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return () => (--count === 0 && open(), opened);
}

describe('the answers of one turn', () => {
  test('keep their order on a pipelined connection, whatever their kind', async () => {
    const answers = {
      slow: () => sleep(5, '<slow>'),
      text: () => '<text>',
      empty: () => undefined,
      bytes: () => Buffer.from('<bytes>'),
      large: () => `<large>${LARGE}`,
      stream: () => Readable.from(['<stream>']),
    };
    const { url } = await serveHandler(({ request }) => answers[request.string('kind')]());
    const { socket, closed } = await rawSocket(url);
    const kinds = ['text', 'slow', 'text', 'empty', 'large', 'bytes', 'stream', 'text', 'empty'];
    socket.write(kinds.map((kind) => get(`kind=${kind}`)).join('') + get('kind=text', CLOSE));
    const received = (await closed).match(/(?<=<)\w+(?=>)|204 No Content/g);
    expect(received).toEqual([...kinds, 'text'].map((kind) => (kind === 'empty' ? '204 No Content' : kind)));
  });

  test('each reach their own HTTP/2 stream, also beside one that is cancelled', async () => {
    const together = barrier(4);
    const { url, logs } = await serveHandler(
      async ({ request, response }) => {
        await together();
        if (request.has('cut')) process.nextTick(() => response.raw.destroy());
        return request.string('say');
      },
      { http: { tls, http2: true } },
    );
    const { open, send } = connectHttp2(url);
    open('GET', '/?cut&say=lost').on('error', () => {});
    expect(await Promise.all([send('GET', '/?say=a'), send('HEAD', '/?say=b'), send('GET', '/')])).toMatchObject([
      { status: 200, text: 'a' },
      { status: 200, text: '', headers: { 'content-length': '1' } },
      { status: 204 },
    ]);
    expect(logs).toEqual([]);
  });

  test('go out though one of their clients has left', async () => {
    const together = barrier(2);
    const { http, logs } = await serveHandler(async ({ request }) => {
      await together();
      if (request.has('cut')) process.nextTick(() => request.raw.socket.destroy());
      return 'here';
    });
    await Promise.all([expect(http.get('/?cut')).rejects.toThrow('socket hang up'), http.get('/').expect(200, 'here')]);
    expect(logs).toEqual([]);
  });

  test('do not share a buffer that the handler reuses', async () => {
    const scratch = Buffer.alloc(3);
    const { url } = await serveHandler(({ request }) => scratch.fill(request.string('fill')));
    const clients = [await rawSocket(url), await rawSocket(url)];
    for (const { socket } of clients) socket.write(get('fill=-'));
    for (const { until } of clients) await until(/---/);
    clients.forEach(({ socket }, index) => socket.write(get(`fill=${index}`, CLOSE)));
    expect(await Promise.all(clients.map(async ({ closed }) => (await closed).slice(-3)))).toEqual(['000', '111']);
  });

  test('each finish in their own scope', async () => {
    @Injectable()
    class Follower {
      constructor(readonly current: CurrentScope) {}
    }
    const together = barrier(3);
    const own = [];
    const { http } = await serveHandler(
      async (ctx) => {
        const { current } = ctx.get(Follower);
        ctx.response.raw.on('finish', () => own.push(current.scope === ctx));
        await together();
        return 'done';
      },
      { providers: [Follower] },
    );
    await Promise.all([http.get('/'), http.get('/'), http.get('/')]);
    expect(own).toEqual([true, true, true]);
  });

  test('do not wait for fake timers', async () => {
    const { http } = await serveHandler(() => 'now');
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    await http.get('/').expect(200, 'now');
  });
});

describe('an answer that is held', () => {
  test('reaches a client that has closed its own side', async () => {
    const { url } = await serveHandler(() => undefined);
    const { socket, closed } = await rawSocket(url);
    socket.end(get(''));
    expect(await closed).toMatch(/^HTTP\/1.1 204/);
  });

  test('is not cut off by the handler that its timeout aborted', async () => {
    @Injectable()
    class Passing {
      use(_: HttpContext, next: () => Promise<unknown>) {
        return next();
      }
    }
    const { http, logs } = await serveHandler(async ({ signal }) => await sleep(60_000, 'late', { signal }), {
      middleware: [Passing],
      http: { timeout: 20 },
    });
    await http.get('/').expect(503);
    expect(logs.map(({ err }) => err.message)).toEqual(['The request was not answered within the limit of 20 ms']);
  });

  test.for([false, true])('is not cut off by a shutdown that it kept waiting (HTTP/2: %s)', async (http2) => {
    const { app, url, http } = await serveHandler(
      async () => {
        void app.close();
        await sleep(12);
        blockPastLastCall();
        return 'done';
      },
      { http: http2 ? { tls, http2 } : {} },
    );
    expect(await (http2 ? connectHttp2(url).send('GET', '/') : http.get('/'))).toMatchObject({ text: 'done' });
  });

  test('is not cut off by a shutdown that never saw it in flight', async () => {
    const { app, url } = await serveHandler(async ({ request }) => {
      if (!request.has('late')) return 'first';
      await nextTurn();
      blockPastLastCall();
      return 'done';
    });
    const { socket, until, closed } = await rawSocket(url);
    socket.write(get('') + get('late').slice(0, -2));
    await until(/first/);
    void app.close();
    socket.write('\r\n');
    expect(await closed).toMatch(/done$/);
  });
});

describe('middleware that replaces a method of the response', () => {
  test('is given the body in end(), and may hold it back', async () => {
    const saveSession = (_, response, next) => {
      const end = response.end.bind(response);
      response.end = (body) => setTimeout(() => end(body.toUpperCase()), 5);
      next();
    };
    const { http } = await serveHandler(() => 'saved', { middleware: [saveSession] });
    await http.get('/').expect(200, 'SAVED');
  });

  test.for(['end', 'writeHead'])('and throws in %s() costs only its own request', async (method) => {
    const broken = (request, response, next) => {
      if (request.url === '/?broken') {
        response[method] = () => {
          throw new Error('broken');
        };
      }
      next();
    };
    const { http, logs } = await serveHandler(() => 'whole', { middleware: [broken] });
    await Promise.all([expect(http.get('/?broken')).rejects.toThrow('socket hang up'), http.get('/').expect('whole')]);
    expect(logs[0].err.message).toBe('broken');
  });

  test.for([
    ['a large body', () => LARGE],
    ['a stream', () => Readable.from([LARGE])],
  ] as const)('need not call back from write(), for %s to end', async ([, answer]) => {
    const forgetful = (_, response, next) => {
      const write = response.write.bind(response);
      response.write = (chunk) => write(chunk);
      next();
    };
    const { url } = await serveHandler(answer, { middleware: [forgetful] });
    const { socket, closed } = await rawSocket(url);
    socket.write(get('', CLOSE));
    expect(await closed).toContain(LARGE);
  });
});

test.for(['large', 'stream', 'events'])('a pipelined %s answer lets go when its client leaves', async (path) => {
  const seen = [];
  const watch = (ctx: HttpContext) => (seen.push('began'), ctx.defer(() => seen.push('ended')));
  @Controller()
  class Queued {
    @Sse('/') first() {}
    @Get('/large') large(ctx: HttpContext) {
      return (watch(ctx), LARGE);
    }
    @Get('/stream') stream(ctx: HttpContext) {
      return (watch(ctx), Readable.from([LARGE]));
    }
    @Sse('/events') events(ctx: HttpContext) {
      watch(ctx);
    }
  }
  const { url } = await serve({ controllers: [Queued] }, { env: { APP_SHUTDOWN_TIMEOUT_SECS: '1' } });
  const { socket } = await rawSocket(url);
  socket.write(`${get('')}GET /${path} HTTP/1.1\r\nHost: x\r\n\r\n`);
  await once(socket, 'data');
  socket.destroy();
  await expect.poll(() => seen, { timeout: 4000 }).toEqual(['began', 'ended']);
});
