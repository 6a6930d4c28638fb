import { constants } from 'node:http2';
import cors from 'cors';
import helmet from 'helmet';
import { Controller, Get, HttpRequest, HttpResponse, Logger, Put, Sse, SseStream, UseGuards } from 'tenonjs';
import { describe, expect, it, vi } from 'vitest';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { bootProblems, serve } from '../../../test/support/serve.js';
import { connectHttp2, tls } from '../../../test/support/tls.js';

class Nobody {
  canActivate() {
    return false;
  }
}

@Controller()
class Shop {
  @Get('/books/:id') async show(response: HttpResponse) {
    response.header('vary', 'Accept').header('x-frame-options', 'DENY');
    return 'book';
  }
  @Put('/locked') @UseGuards(Nobody) locked() {}
  @Get('/protocol') protocol(request: HttpRequest) {
    return request.protocol;
  }
  @Get('/broken') broken() {
    throw new Error('broken');
  }
  @Get('/slow') slow(logger: Logger, signal: AbortSignal) {
    logger.info('started');
    return new Promise((resolve) => signal.addEventListener('abort', resolve));
  }
  @Sse('/live') live(stream: SseStream) {
    stream.close();
  }
}

const shop = (http, rest = {}) => serve({ controllers: [Shop], http, ...rest });
const origin = 'https://shop.example';
const preflight = { origin, 'access-control-request-method': 'PUT', 'access-control-request-headers': 'x-key' };

describe('cors', () => {
  it('answers a preflight before middleware and guards', async () => {
    const middleware = [(_request, _response, next) => next(new Error('reached'))];
    const { http } = await shop({ cors: { origin, credentials: true, maxAge: '1h' } }, { middleware });
    expect((await http.options('/locked').set(preflight).expect(204)).headers).toMatchObject({
      'access-control-allow-origin': origin,
      'access-control-allow-credentials': 'true',
      'access-control-allow-methods': expect.stringContaining('PUT'),
      'access-control-allow-headers': 'x-key',
      'access-control-max-age': '3600',
      vary: 'Origin, Access-Control-Request-Headers',
    });
    const { headers } = await http.options('/locked').set({ ...preflight, origin: 'https://other.example' });
    expect(Object.keys(headers).filter((name) => name.startsWith('access-control'))).toEqual([]);
  });

  it.each([
    ['put', '/locked', 403],
    ['get', '/locked', 405],
    ['options', '/locked', 204],
    ['get', '/broken', 500],
    ['get', '/missing', 404],
    ['get', '/books/%E0%A4%A', 400],
    ['get', '/live', 200],
  ])('sends its headers, and the security headers, for %s %s', async (method, path, status) => {
    const { http } = await shop({ cors: { origin: [origin], exposedHeaders: ['x-total'] }, securityHeaders: true });
    expect((await http[method](path).set({ origin }).expect(status)).headers).toMatchObject({
      'access-control-allow-origin': origin,
      'access-control-expose-headers': 'x-total',
      'x-content-type-options': 'nosniff',
      vary: 'Origin',
    });
  });

  it.each([
    ['*', origin, '*'],
    ['https://*.shop.example', 'https://a.b.shop.example', 'https://a.b.shop.example'],
    ['https://*.shop.example', 'https://othershop.example', undefined],
    ['https://*.shop.example', 'http://a.shop.example', undefined],
    [origin, `${origin}.other.example`, undefined],
    [origin, 'null', undefined],
    [(sent) => sent === origin, origin, origin],
    [async () => false, origin, undefined],
  ])('with origin %s, grants %s: %s', async (allowed, sent, granted) => {
    const { http } = await shop({ cors: { origin: allowed } });
    expect((await http.get('/books/1').set({ origin: sent })).headers['access-control-allow-origin']).toBe(granted);
  });

  it("adds to a route's own Vary, even with no Origin", async () => {
    await (await shop({ cors: { origin } })).http.get('/books/1').expect('vary', 'Accept, Origin');
  });
});

it('lets the app and a route change the security headers', async () => {
  const { http } = await shop({ securityHeaders: { 'Content-Security-Policy': false, 'referrer-policy': 'origin' } });
  const { headers } = await http.get('/books/1').expect('referrer-policy', 'origin').expect('x-frame-options', 'DENY');
  expect(headers).not.toHaveProperty('content-security-policy');
});

it('serves only the allowed hosts', async () => {
  const { http } = await shop({ allowedHosts: ['shop.example', '*.cdn.example', '[::1]'], trustedProxies: 1 });
  for (const host of ['SHOP.example:8000', 'shop.example.', 'a.cdn.example', '[::1]:80'])
    await http.get('/books/1').set({ host }).expect(200);
  for (const host of ['other.example', 'cdn.example', 'shop.example:1@other.example', 'other.example/.cdn.example'])
    await http.get('/books/1').set({ host }).expect(400);
  await http.get('/books/1').set({ host: 'shop.example', 'x-forwarded-host': 'other.example' }).expect(400);
});

describe('the log', () => {
  it('has a line for each request, without its query', async () => {
    const { http, logs } = await shop({ accessLog: true });
    await http.get('/books/1?token=secret').set('x-request-id', 'r1');
    await http.get('/missing?token=secret');
    await vi.waitUntil(() => logs.length === 2);
    expect(logs).toMatchObject([
      { requestId: 'r1', method: 'GET', path: '/books/1', route: '/books/:id', status: 200, ip: '127.0.0.1' },
      { path: '/missing', status: 404, durationMs: expect.any(Number) },
    ]);
    expect(JSON.stringify(logs)).not.toMatch(/secret|aborted/);
  });

  it('has a line for a client that left', async () => {
    const { url, logs } = await shop({ accessLog: true });
    const { socket } = await rawSocket(url);
    socket.write('GET /slow HTTP/1.1\r\nHost: a\r\n\r\n');
    await vi.waitUntil(() => logs.length === 1, 10_000);
    socket.destroy();
    await vi.waitUntil(() => logs.length === 2, 10_000);
    expect(logs[1]).toMatchObject({ path: '/slow', aborted: true, ip: '127.0.0.1', durationMs: expect.any(Number) });
    expect(logs[1]).not.toHaveProperty('status');
  });

  const [trace, span] = ['ab'.repeat(16), 'cd'.repeat(8)];
  it.each([
    [true, `00-${trace}-${span}-01`, true],
    [true, `01-${trace}-${span}-01-later`, true],
    [true, `00-${trace}-${span}-01-later`, false],
    [true, `ff-${trace}-${span}-01`, false],
    [true, `00-${'0'.repeat(32)}-${span}-01`, false],
    [false, `00-${trace}-${span}-01`, false],
  ])('with traceparent: %s, takes %s: %s', async (traceparent, header, taken) => {
    const { http, logs } = await shop({ traceparent });
    await http.get('/broken').set('traceparent', header);
    expect([logs[0].traceId, logs[0].parentSpanId]).toEqual(taken ? [trace, span] : [undefined, undefined]);
  });
});

it.each([
  [{ cors: { origin: '*', credentials: true } }, 'credentials'],
  [{ cors: { origin, credentials: true, exposedHeaders: ['*'] } }, 'exposedHeaders'],
  [{ cors: { origin: `${origin}/` } }, 'no path'],
  [{ cors: { origin: 'https://*shop.example' } }, 'must look like'],
  [{ cors: {} }, 'not undefined'],
  [{ allowedHosts: ['shop.example:80'] }, 'no scheme or port'],
  [{ allowedHosts: [] }, 'one or more'],
  [{ securityHeaders: { 'x-a': 'b\r\nc' } }, 'x-a'],
  [{ health: { timeout: 'soon' } }, 'timeout'],
  [{ health: { drainDelay: '1h' } }, 'APP_SHUTDOWN_TIMEOUT_SECS'],
])('refuses %j at boot', async (http, cause) => {
  expect(await bootProblems({ http })).toMatchObject([
    {
      code: 'TENON_BAD_OPTION',
      at: expect.stringContaining(Object.keys(http)[0]),
      message: expect.stringContaining(cause),
    },
  ]);
});

it('checks the host and logs requests over HTTP/2', async () => {
  const { url, logs } = await shop({ tls, http2: true, allowedHosts: ['127.0.0.1'], accessLog: true });
  const { send, open } = connectHttp2(url);
  expect((await send('GET', '/protocol')).text).toBe('https');
  await send('HEAD', '/protocol');
  await send('GET', '/protocol', { ':authority': 'other.example' });
  const slow = open('GET', '/slow');
  await vi.waitUntil(() => logs.length === 4, 10_000);
  slow.close(constants.NGHTTP2_CANCEL);
  await vi.waitUntil(() => logs.length === 5, 10_000);
  const lines = logs
    .filter((line) => 'durationMs' in line)
    .map(({ status, aborted }) => (aborted ? 'aborted' : status));
  expect(lines).toEqual([200, 200, 400, 'aborted']);
});

it('runs the helmet and cors packages as middleware', async () => {
  const { http, logs } = await shop({}, { middleware: [helmet(), cors({ origin: [origin] })] });
  await http.options('/locked').set(preflight).expect(204).expect('access-control-allow-headers', 'x-key');
  for (const [path, status] of Object.entries({ '/books/1': 200, '/missing': 404, '/live': 200 })) {
    const { headers } = await http.get(path).set({ origin }).expect(status);
    expect(headers).toMatchObject({ 'access-control-allow-origin': origin, 'x-dns-prefetch-control': 'off' });
  }
  expect(logs).toEqual([]);
});
