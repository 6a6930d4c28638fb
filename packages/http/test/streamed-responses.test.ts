import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { Injectable } from 'tenonjs';
import { describe, expect, it, vi } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { serveHandler } from '../../../test/support/serve-handler.js';

const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';
const destroyed = (stream) => vi.waitUntil(() => stream.destroyed, { timeout: 10_000 });

describe('a returned stream', () => {
  it.each([
    ['Node', () => Readable.from(['a', '', Buffer.from('é')]), 'aé'],
    ['web', () => new Blob(['a', 'é']).stream(), 'aé'],
    ['empty', () => Readable.from([]), ''],
  ])('is sent whole: %s', async (_, make, text) => {
    const answer = await fetch((await serveHandler(make)).url);
    expect(answer.headers.get('content-type')).toBe('application/octet-stream');
    expect([answer.status, await answer.text()]).toEqual([200, text]);
  });

  it.each([
    ['cannot open', () => createReadStream(`${temporaryFolder()}/missing`), /ENOENT/],
    ['gives objects', () => Readable.from([{}]), /text or bytes/],
    ['errors as a web stream', () => new ReadableStream({ pull: (to) => to.error(new Error('broke')) }), /broke/],
  ])('is a 500 if it %s', async (_, make, cause) => {
    const { http, logs } = await serveHandler(make);
    await http
      .get('/')
      .expect(500)
      .expect('content-type', /problem/);
    expect(logs.find((line) => line.err).err.message).toMatch(cause);
  });

  it.each([
    ['fails', (stream) => stream.destroy(new Error('broke'))],
    ['is destroyed', (stream) => stream.destroy()],
    ['falls short of its length', (stream) => stream.end()],
    ['runs past its length', (stream) => stream.write('x'.repeat(20))],
  ])('cuts the connection if it later %s', async (_, spoil) => {
    const stream = new PassThrough();
    stream.write('start');
    const { url } = await serveHandler(({ response }) => (response.header('content-length', 10), stream));
    const answer = await fetch(url);
    spoil(stream);
    await expect(answer.text()).rejects.toThrow('terminated');
  });

  it('waits for a reader that stalls, and is destroyed when it leaves', async () => {
    let chunks = 0;
    const stream = new Readable({ read: () => stream.push(++chunks > 2000 ? null : Buffer.alloc(65_536)) });
    const { url, logs } = await serveHandler(() => stream);
    const { socket } = await rawSocket(url);
    socket.pause().write(GET);
    await vi.waitUntil(() => stream.isPaused(), { timeout: 10_000 });
    expect(chunks).toBeLessThan(1000);
    socket.destroy();
    await destroyed(stream);
    expect(logs.filter((line) => line.err)).toEqual([]);
  });

  it('is destroyed when a client leaves with its request still queued', async () => {
    const streams = [];
    const { url } = await serveHandler(() => streams[streams.push(new PassThrough()) - 1]);
    const { socket } = await rawSocket(url);
    socket.write(GET + GET);
    await vi.waitUntil(() => streams.length === 2, { timeout: 10_000 });
    socket.destroy();
    expect(await Promise.all(streams.map(destroyed))).toEqual([true, true]);
  });

  it('is cancelled by HEAD', async () => {
    const cancel = vi.fn();
    const { http } = await serveHandler(() => new ReadableStream({ cancel }));
    expect((await http.head('/').expect(200)).headers['content-length']).toBeUndefined();
    expect(cancel).toHaveBeenCalledOnce();
  });

  it.each([
    ['gives no byte in time', (stream) => () => stream],
    ['arrives late', (stream) => (ctx) => new Promise((done) => (ctx.signal.onabort = () => done(stream)))],
  ])('is destroyed if it %s', async (_, handler) => {
    const stream = new PassThrough();
    const { http } = await serveHandler(handler(stream), { http: { timeout: 30 } });
    await http.get('/').expect(503);
    await destroyed(stream);
  });

  it('is destroyed when an interceptor throws', async () => {
    @Injectable()
    class Refuse {
      async intercept(_ctx, next) {
        await next();
        throw new Error('no');
      }
    }
    const stream = new PassThrough();
    const { http } = await serveHandler(() => stream, { interceptors: [Refuse] });
    await http.get('/').expect(500);
    await destroyed(stream);
  });

  it('may fail while middleware is still at work', async () => {
    @Injectable()
    class Linger {
      async use({ response }, next) {
        await next();
        await destroyed(response.body);
      }
    }
    const { http } = await serveHandler(() => createReadStream(`${temporaryFolder()}/x`), { middleware: [Linger] });
    await http.get('/').expect(500);
  });
});

describe('a web Response', () => {
  it('brings its status, headers, cookies and body', async () => {
    const headers = [
      ['set-cookie', 'b=2'],
      ['set-cookie', 'c=3'],
      ['x-from', 'web'],
    ];
    const { http } = await serveHandler(({ response }) => {
      response.cookie('a', '1');
      return Response.json({ ok: true }, { status: 202, headers });
    });
    const answer = await http.get('/').expect('x-from', 'web').expect(202, { ok: true });
    expect(answer.headers['set-cookie']).toEqual([expect.stringMatching(/^a=1/), 'b=2', 'c=3']);
  });

  it('may have no body', async () => {
    const { http } = await serveHandler(() => new Response(null, { status: 303, headers: { location: '/next' } }));
    await http.get('/').expect('location', '/next').expect(303, '');
  });

  it('loses the encoding that fetch has undone', async () => {
    const text = 'word '.repeat(1000);
    const upstream = await serveHandler(() => text, { http: { compression: true } });
    const { http } = await serveHandler(() => fetch(upstream.url));
    expect((await http.get('/').expect(200, text)).headers['content-encoding']).toBeUndefined();
  });
});
