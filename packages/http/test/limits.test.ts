import { once } from 'node:events';
import { Body, Controller, Get, Injectable, Post, UseGuards } from 'tenonjs';
import { describe, expect, it, vi } from 'vitest';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { serve } from '../../../test/support/serve.js';

@Injectable()
class Refuse {
  canActivate() {
    return false;
  }
}

@Injectable()
class Slow {
  answer: (allowed: boolean) => void;
  canActivate() {
    return new Promise<boolean>((resolve) => (this.answer = resolve));
  }
}

@Controller()
class Notes {
  readonly seen: unknown[] = [];
  @Post('/echo') echo(@Body() body: unknown) {
    return { body };
  }
  @Post('/roomy', { bodyLimit: '1kb' }) roomy(@Body() _body: unknown) {}
  @Post('/guarded') @UseGuards(Refuse) guarded(@Body() _body: unknown) {}
  @Post('/hurried', { timeout: 50 }) hurried(@Body() body: unknown) {
    this.seen.push(body);
  }
  @Get('/slow-guard', { timeout: 50 }) @UseGuards(Slow) slowGuard() {
    this.seen.push('ran');
  }
  @Get('/stuck', { timeout: 50 }) async stuck(signal: AbortSignal) {
    await once(signal, 'abort');
    this.seen.push(signal.reason.status);
  }
  @Get('/patient', { timeout: 0 }) async patient(signal: AbortSignal) {
    this.seen.push('waiting');
    await once(signal, 'abort');
    this.seen.push('left');
  }
}

async function connect(http = {}) {
  const served = await serve({ controllers: [Notes], http: { bodyLimit: 10, ...http } });
  return { ...served, ...(await rawSocket(served.url)), seen: served.app.get(Notes).seen };
}

const post = (path: string, ...headers: string[]) =>
  [`POST ${path} HTTP/1.1`, 'Host: test', 'Content-Type: application/json', ...headers, '', ''].join('\r\n');

describe('the body limit', () => {
  it('counts bytes, and gives way to that of a route', async () => {
    const { http } = await connect();
    await http.post('/echo').type('json').send('"éééé"').expect(201);
    await http
      .post('/echo')
      .type('json')
      .send('"éééé!"')
      .expect(413, /limit of 10 bytes/);
    await http.post('/roomy').type('json').send('"éééé!"').expect(204);
  });

  it.each([
    ['/echo', 413],
    ['/guarded', 403],
  ])('lets a client that sends all of 8 MB to %s receive its %i', async (path, status) => {
    const { socket, closed } = await connect();
    socket.pause().write(post(path, `Content-Length: ${2 ** 23}`, 'Connection: close'));
    expect(await new Promise((resolve) => socket.write(Buffer.alloc(2 ** 23, '{'), resolve))).toBeFalsy();
    socket.resume();
    expect(await closed).toMatch(new RegExp(`^HTTP/1.1 ${status} .*\\}$`, 's'));
  });

  it('stops a chunked body before its end, and keeps the connection usable', async () => {
    const { socket, until } = await connect();
    socket.write(`${post('/echo', 'Transfer-Encoding: chunked')}b\r\n"123456789"\r\n`);
    expect(await until(/\}$/)).toMatch(/^HTTP\/1.1 413/);
    socket.write(`0\r\n\r\n${post('/echo', 'Content-Length: 1')}7`);
    expect(await until(/"body":7/)).toContain('HTTP/1.1 201');
  });
});

describe('Expect: 100-continue', () => {
  it('invites a body that will be read', async () => {
    const { socket, until } = await connect();
    socket.write(post('/echo', 'Content-Length: 1', 'Expect: 100-continue'));
    expect(await until(/\r\n\r\n/)).toBe('HTTP/1.1 100 Continue\r\n\r\n');
    socket.write('7');
    expect(await until(/\}$/)).toContain('{"body":7}');
  });

  it.each([
    ['/guarded', 5, 403],
    ['/echo', 11, 413],
    ['/nope', 5, 404],
  ])('refuses %s without inviting its %i bytes', async (path, length, status) => {
    const { socket, until } = await connect();
    socket.write(post(path, `Content-Length: ${length}`, 'Expect: 100-continue'));
    expect(await until(/\}$/)).toMatch(new RegExp(`^HTTP/1.1 ${status}`));
  });
});

describe('timeouts', () => {
  it('answers 503 for a slow handler, and aborts its signal', async () => {
    const { http, seen } = await connect();
    await http.get('/stuck').expect(503, /limit of 50 ms/);
    expect(seen).toEqual([503]);
  });

  it('answers 408 for a slow body', async () => {
    const { socket, until } = await connect();
    socket.write(`${post('/hurried', 'Content-Length: 2')}1`);
    expect(await until(/\}$/)).toMatch(/^HTTP\/1.1 408 .*limit of 50 ms/s);
  });

  it('answers 408 for slow headers', async () => {
    const { socket, closed } = await connect({ timeout: 200 });
    socket.write('GET / HTTP/1.1\r\n');
    expect(await closed).toMatch(/^HTTP\/1.1 408/);
  });

  it('does not run the handler when the body arrives after its 408', async () => {
    const { socket, until, closed, seen } = await connect();
    socket.write(`${post('/hurried', 'Content-Length: 2', 'Connection: close')}1`);
    await until(/ 408 /);
    socket.write('2');
    await closed;
    expect(seen).toEqual([]);
  });

  it('does not run the handler when a guard agrees after the 503', async () => {
    const { app, http, seen } = await connect();
    await http.get('/slow-guard').expect(503);
    app.get(Slow).answer(true);
    await http.get('/nope').expect(404);
    expect(seen).toEqual([]);
  });

  it('lets a route with no limit wait until its client leaves', async () => {
    const { http, socket, seen } = await connect();
    socket.write('GET /patient HTTP/1.1\r\nHost: test\r\n\r\n');
    await vi.waitFor(() => expect(seen).toEqual(['waiting']), 15_000);
    await http.get('/stuck').expect(503);
    socket.destroy();
    await vi.waitFor(() => expect(seen).toEqual(['waiting', 503, 'left']), 15_000);
  });
});

it.each([
  [undefined, 72],
  ['5s', 5],
])('with keepAlive %s, keeps an idle connection %i s', async (keepAlive, seconds) => {
  const { socket, until } = await connect({ keepAlive });
  socket.write(`${post('/echo', 'Content-Length: 1')}7`);
  expect(await until(/\}$/)).toContain(`Keep-Alive: timeout=${seconds}\r\n`);
});
