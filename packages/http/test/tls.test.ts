import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { constants } from 'node:http2';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { connect } from 'node:tls';
import { gunzipSync } from 'node:zlib';
import {
  Body,
  BufferBody,
  Controller,
  Files,
  Get,
  Host,
  HttpResponse,
  Injectable,
  IP,
  Post,
  Query,
  UploadedFile,
} from 'tenonjs';
import { describe, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { bootProblems, serve } from '../../../test/support/serve.js';
import { connectHttp2, tls } from '../../../test/support/tls.js';

@Injectable()
class Seen {
  events = [];
  release = () => {};
}

@Controller()
class Routes {
  constructor(private seen: Seen) {}

  @Get('/who') who(@IP() ip: string, @Host() host: string) {
    return { ip, host };
  }
  @Get('/big') big() {
    return 'x'.repeat(300_000);
  }
  @Post('/echo', { bodyLimit: '1kb' }) echo(@Body() body: unknown) {
    return body;
  }
  @Post('/bytes') bytes(@BufferBody() bytes: Buffer) {
    this.seen.events.push(bytes.length);
  }
  @Post('/file') file(@Files('file') file: UploadedFile) {
    return file.stream();
  }
  @Get('/header') header(@Query('value') value: string, response: HttpResponse) {
    response.header('x-note', value);
  }
  @Get('/broken') broken() {
    const stream = new Readable({ read() {} });
    stream.push('start');
    this.seen.release = () => stream.destroy(new Error('The disk is gone'));
    return stream;
  }
  @Get('/wait') async wait(signal: AbortSignal) {
    signal.addEventListener('abort', () => this.seen.events.push('aborted'));
    await new Promise<void>((resolve) => this.seen.events.push('waiting') && (this.seen.release = resolve));
    return 'done';
  }
}

async function secure(options = {}) {
  const served = await serve({ controllers: [Routes], http: { tls, http2: true, ...options } });
  return { ...served, seen: served.app.get(Seen), h2: connectHttp2(served.url) };
}

describe('TLS', () => {
  test.each([false, true])('HTTP/1.1 is served from certificate files (http2: %s)', async (http2) => {
    const root = temporaryFolder({ 'key.pem': tls.key, 'cert.pem': tls.cert });
    const { url } = await serve({
      root,
      controllers: [Routes],
      http: { tls: { key: 'key.pem', cert: 'cert.pem' }, http2 },
    });
    expect(url).toMatch(/^https:/);
    const socket = connect({ host: '127.0.0.1', port: Number(new URL(url).port), ca: tls.cert });
    socket.write('GET /who HTTP/1.1\r\nHost: a\r\n\r\nGET /who HTTP/1.1\r\nHost: b\r\nConnection: close\r\n\r\n');
    expect(await text(socket)).toMatch(/Keep-Alive: timeout=72.*"host":"a".*"host":"b"/s);
  });

  test.each([
    [{ http2: true }, 'HTTP/2 needs TLS'],
    [{ tls: { cert: tls.cert } }, 'no key'],
    [{ tls: { key: 'secret-text', cert: tls.cert } }, 'The key is not PEM, nor a file that can be read (ENOENT)'],
    [{ tls: { key: tls.cert, cert: tls.cert } }, 'DECODER'],
  ])('a mistake is a boot error: %#', async (http, message) => {
    expect(await bootProblems({ http })).toMatchObject([{ at: 'http.tls', message: expect.stringContaining(message) }]);
  });
});

describe('HTTP/2', () => {
  test('requests, HEAD and errors', async () => {
    const { h2, url } = await secure();
    expect(JSON.parse((await h2.send('GET', '/who')).text)).toEqual({ ip: '127.0.0.1', host: new URL(url).host });
    expect((await h2.send('GET', '/big')).text).toHaveLength(300_000);
    expect(await h2.send('HEAD', '/big')).toMatchObject({ text: '', headers: { 'content-length': '300000' } });
    expect(await h2.send('GET', '/none')).toMatchObject({ status: 404 });
    expect(await h2.send('GET', '/header?value=a%0d%0ab:c')).toMatchObject({ status: 500 });
  });

  test('a body with no stated length is read, and limited', async () => {
    const { h2 } = await secure();
    const json = { 'content-type': 'application/json' };
    expect(await h2.send('POST', '/echo', json, '{"a":1}')).toMatchObject({ status: 201, text: '{"a":1}' });
    expect(await h2.send('POST', '/echo', json, '')).toMatchObject({ status: 204 });
    expect(await h2.send('POST', '/echo', json, `"${'x'.repeat(500_000)}"`)).toMatchObject({ status: 413 });
  });

  test('a file goes up and comes back whole', async () => {
    const { h2 } = await secure();
    const content = randomBytes(3 << 20);
    const form = new FormData();
    form.set('file', new Blob([content]), 'a.bin');
    const encoded = new Response(form);
    const headers = { 'content-type': encoded.headers.get('content-type') };
    const { bytes } = await h2.send('POST', '/file', headers, Buffer.from(await encoded.arrayBuffer()));
    expect(bytes.equals(content)).toBe(true);
  });

  test('compression', async () => {
    const { h2 } = await secure({ compression: true });
    expect(gunzipSync((await h2.send('GET', '/big', { 'accept-encoding': 'gzip' })).bytes)).toHaveLength(300_000);
  });

  test('a cancelled upload never reaches the handler as a short body', async () => {
    const { h2, seen, app } = await secure();
    const stream = h2.open('POST', '/bytes').on('error', () => {});
    await new Promise((resolve) => stream.write('half', resolve));
    await h2.send('GET', '/who');
    stream.destroy(new Error('Cancelled'));
    await h2.send('POST', '/bytes', {}, 'a whole one');
    await app.close();
    expect(seen.events).toEqual([11]);
  });

  test('a stream that fails midway is reset, and the session goes on', async () => {
    const { h2, seen } = await secure();
    const stream = h2.open('GET', '/broken');
    await once(stream, 'data');
    seen.release();
    await once(stream, 'error');
    expect(stream.rstCode).toBe(constants.NGHTTP2_INTERNAL_ERROR);
    expect(await h2.send('GET', '/who')).toMatchObject({ status: 200 });
  });

  test('the signal aborts when the client cancels', async () => {
    const { h2, seen } = await secure();
    const stream = h2.open('GET', '/wait');
    await vi.waitUntil(() => seen.events.length > 0);
    stream.close(constants.NGHTTP2_CANCEL);
    await expect.poll(() => seen.events).toEqual(['waiting', 'aborted']);
    seen.release();
  });

  test('shutdown sends GOAWAY and finishes what is open', async () => {
    const { h2, seen, app } = await secure();
    const answer = h2.send('GET', '/wait');
    await vi.waitUntil(() => seen.events.length > 0);
    const closed = app.close();
    await once(h2.session, 'goaway');
    seen.release();
    expect(await answer).toMatchObject({ status: 200, text: 'done' });
    await closed;
  });

  test('traffic that never becomes a request does not keep a session', async () => {
    const { h2 } = await secure({ timeout: 300 });
    await vi.waitFor(() => {
      if (!h2.session.destroyed) h2.session.ping(() => {});
      expect(h2.session.destroyed).toBe(true);
    }, 10_000);
  });

  test('an idle session is closed', async () => {
    const { h2 } = await secure({ keepAlive: 50 });
    await once(h2.session, 'close');
    expect(h2.session.destroyed).toBe(true);
  });
});
