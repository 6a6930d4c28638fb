import { once } from 'node:events';
import { IsString } from 'class-validator';
import {
  Body,
  Channels,
  Controller,
  CurrentScope,
  ForbiddenError,
  HttpContext,
  Injectable,
  Param,
  Payload,
  Post,
  Query,
  Reflector,
  UseFilters,
  UseGuards,
  UseMiddleware,
  type AppOptions,
} from 'tenonjs';
import { openWs } from 'tenonjs/testing';
import { Gateway, OnBinary, OnMessage, OnWSClose, OnWSConnection, OnWSError, WsConnection } from 'tenonjs/ws';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { bootProblems, serve } from '../../../test/support/serve.js';
import { connectHttp2, tls } from '../../../test/support/tls.js';

const Role = Reflector.createDecorator<string>();

class Say {
  @IsString() text: string;
}

@Injectable()
class Seen {
  events = [];
  gate: Promise<void> | undefined;
  release = () => {};
  hold() {
    this.gate = new Promise((resolve) => (this.release = resolve));
  }
}

@Injectable({ scope: 'request' })
class Viewer {
  name = '';
}

@Injectable({ scope: 'request' })
class Tally {
  count = 0;
}

@Injectable()
class Member {
  canActivate(ctx: HttpContext) {
    return (ctx.get(Viewer).name = ctx.request.header('x-user') ?? 'guest') !== 'banned';
  }
}

@Injectable()
class HasRole {
  canActivate(ctx: HttpContext) {
    return ctx.metadata(Role) === ctx.get(Viewer).name && ctx.handler.name === 'kick';
  }
}

@Injectable()
class Stamp {
  use(ctx: HttpContext, next) {
    ctx.response.cookie('a', '1').cookie('b', '2');
    return next();
  }
}

@Gateway('/rooms/:room')
@UseGuards(Member)
@UseMiddleware(Stamp)
class Chat {
  constructor(
    private seen: Seen,
    private current: CurrentScope,
  ) {}

  @OnWSConnection() async opened(socket: WsConnection, @Param('room') room: string, @Query('seat') seat?: number) {
    socket.join(room);
    await this.seen.gate;
    if (seat === 13) throw new ForbiddenError('Taken');
  }
  @OnMessage('say') say(@Payload(Say) say: Say, viewer: Viewer, tally: Tally, @Param('room') room: string) {
    return `${viewer.name} in ${room}: ${say.text} ${++tally.count} ${this.current.get(Tally).count}`;
  }
  @OnMessage('note') note(@Payload() note: unknown) {
    this.seen.events.push(note);
  }
  @OnMessage('id') id(socket: WsConnection) {
    return socket.id;
  }
  @OnMessage('big') big() {
    return 'x'.repeat(300_000);
  }
  @OnMessage('kick') @Role('admin') @UseGuards(HasRole) kick(socket: WsConnection) {
    socket.send({ event: 'bye', data: 0 });
    socket.close(4000, 'Kicked');
  }
  @OnMessage('slow') async slow() {
    this.seen.events.push('began');
    await this.seen.gate;
    return 'done';
  }
  @OnMessage('crash') crash() {
    throw new Error('secret');
  }
  @OnBinary() reverse(@Payload() bytes: Buffer, socket: WsConnection) {
    socket.send(bytes.toReversed());
  }
  @OnWSError() failed(error: Error) {
    this.seen.events.push(`error: ${error.message}`);
  }
  @OnWSClose() closed(socket: WsConnection) {
    this.seen.events.push(`closed ${socket.closeCode}`);
  }
}

@Controller('/echo')
class Echo {
  @Post() echo(@Body() body: unknown) {
    return body;
  }
}

async function chat(options: AppOptions = {}) {
  const served = await serve({ controllers: [Chat, Echo], ...options });
  const seen = served.app.get(Seen);
  const until = (event: string) => vi.waitUntil(() => seen.events.includes(event), { timeout: 15_000, interval: 5 });
  return { ...served, seen, until, open: (headers = {}, path = '/rooms/a') => openWs(served.app, path, { headers }) };
}

async function bareSocket(url: string, options = {}) {
  const ws = new WebSocket(`${url}/rooms/a`, options);
  onTestFinished(() => ws.terminate());
  await once(ws, 'open');
  return ws;
}

const handshake = (key: string) =>
  `GET /rooms/a HTTP/1.1\r\nHost: x\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${key}\r\n\r\n`;

describe('the handshake', () => {
  test('is refused with an ordinary HTTP error, and no hook runs', async () => {
    const { open, http, url, seen } = await chat();
    await expect(open({ 'x-user': 'banned' })).rejects.toMatchObject({ status: 403 });
    await expect(open({}, '/rooms/a?seat=x')).rejects.toMatchObject({ status: 422 });
    await expect(open({}, '/nowhere')).rejects.toMatchObject({ status: 404 });
    await http.get('/rooms/a').expect(426).expect('upgrade', 'websocket');
    const raw = await rawSocket(url);
    raw.socket.write(handshake('short'));
    expect(await raw.closed).toMatch(/^HTTP\/1.1 400 [^]*problem\+json[^]*Sec-WebSocket-Key/);
    expect(seen.events).toEqual([]);
  });

  test('carries the headers that middleware set', async () => {
    const { headers } = await (await chat()).open();
    expect(headers['set-cookie']).toEqual([expect.stringMatching(/^a=1/), expect.stringMatching(/^b=2/)]);
  });

  test.each([
    [undefined, 'https://other.example', 403],
    [undefined, 'null', 403],
    [undefined, 'own', 101],
    [{ origin: '*' }, 'https://other.example', 403],
    [{ origin: () => true }, 'https://other.example', 403],
    [{ origin: ['https://other.example'] }, 'https://other.example', 101],
  ])('with cors %j, from %s, is %i', async (cors, origin, status) => {
    const { open, url } = await chat({ http: { cors } });
    const opening = open({ origin: origin === 'own' ? url : origin });
    expect(
      await opening.then(
        () => 101,
        (error) => error.status,
      ),
    ).toBe(status);
  });

  test("follows the gateway's options", async () => {
    @Gateway('/open', { origin: '*', protocols: ['v2', 'v1'], maxPayload: 10 })
    class Open {}
    const { app } = await serve({ controllers: [Open] });
    const socket = await openWs(app, '/open', {
      headers: { origin: 'https://other.example' },
      protocols: ['v1', 'v2'],
    });
    expect(socket.headers['sec-websocket-protocol']).toBe('v2');
    socket.sendRaw(Buffer.alloc(10));
    expect(await socket.next()).toMatchObject({ error: { status: 415 } });
    socket.sendRaw(Buffer.alloc(11));
    expect(await socket.closed).toMatchObject({ code: 1009 });
  });

  test('leaves other upgrades, and their bodies, to HTTP', async () => {
    const { http } = await chat();
    await http.post('/echo').set({ connection: 'Upgrade', upgrade: 'h2c' }).send({ a: 1 }).expect(201, { a: 1 });
  });

  test('pipelined behind a request costs only its connection', async () => {
    const { url, open } = await chat();
    const raw = await rawSocket(url);
    raw.socket.write(`GET /nowhere HTTP/1.1\r\nHost: x\r\n\r\n${handshake('A'.repeat(22) + '==')}`);
    expect(await raw.closed).not.toContain('101 Switching');
    expect(await (await open()).request('note', 1)).toBeNull();
  });

  test.each([false, true])('works over TLS, with http2: %s', async (http2) => {
    const { open } = await chat({ http: { tls, http2 } });
    expect(await (await open()).request('note', 1)).toBeNull();
    await expect(open({}, '/nowhere')).rejects.toMatchObject({ status: 404 });
  });

  test('is asked for with a 426 over HTTP/2', async () => {
    const { url } = await chat({ http: { tls, http2: true } });
    expect(await connectHttp2(url).send('GET', '/rooms/a')).toMatchObject({ status: 426 });
  });
});

describe('a message', () => {
  test("has a scope of its own, which sees the handshake's", async () => {
    const socket = await (await chat()).open({ 'x-user': 'ann' });
    for (const text of ['a', 'b']) expect(await socket.request('say', { text })).toBe(`ann in a: ${text} 1 1`);
  });

  test.each([
    ['{', { error: { status: 400 } }],
    ['null', { error: { status: 400 } }],
    ['{"event":"id","id":{}}', { error: { status: 400 } }],
    ['{"id":0}', { id: 0, error: { status: 400 } }],
    ['{"event":"constructor"}', { error: { status: 404 } }],
    ['{"event":"say","data":{"text":1},"id":"x"}', { id: 'x', error: { status: 422, errors: [{ path: 'text' }] } }],
    ['{"event":"kick","id":1}', { id: 1, error: { status: 403 } }],
  ])('%s gets an error frame, and the socket stays open', async (frame, answer) => {
    const socket = await (await chat()).open();
    socket.sendRaw(frame);
    expect(await socket.next()).toMatchObject(answer);
    expect(await socket.request('note', 1)).toBeNull();
  });

  test('that crashes tells the log and the hook, not the client', async () => {
    const { open, logs, seen } = await chat();
    const { problem } = await (await open()).request('crash').catch((error) => error);
    expect(problem).toEqual({ title: 'Internal Server Error', status: 500, requestId: expect.any(String) });
    expect(logs).toContainEqual(expect.objectContaining({ msg: 'Chat.crash failed', requestId: problem.requestId }));
    expect(seen.events).toEqual(['error: secret']);
  });

  test('may be binary, and closes the socket past 1 MB', async () => {
    const { open, until } = await chat();
    const socket = await open();
    socket.sendRaw(Uint8Array.of(1, 255));
    expect(await socket.next()).toEqual({ bytes: Buffer.of(255, 1) });
    socket.sendRaw('x'.repeat(2 ** 20 + 1));
    expect(await socket.closed).toMatchObject({ code: 1009 });
    await until('closed 1009');
  });

  test('waits for the connection hook, in order, with reading paused, even if the client leaves', async () => {
    const { app, open, seen, until } = await chat();
    seen.hold();
    const accepted = once(app.server, 'connection');
    const socket = await open();
    const notes = Array.from({ length: 5000 }, (_, index) => index);
    for (const note of notes) socket.send('note', note);
    socket.close();
    const [tcp] = await accepted;
    await vi.waitUntil(() => tcp.isPaused(), { timeout: 15_000 });
    expect(seen.events).toEqual([]);
    seen.release();
    await until('closed 1000');
    expect(seen.events).toEqual([...notes, 'closed 1000']);
  });

  test('waits while earlier answers are unread', async () => {
    const socket = await (await chat()).open();
    const answers = await Promise.all(Array.from({ length: 60 }, () => socket.request('big', 0, { timeout: '20s' })));
    expect(answers.map((answer: string) => answer.length)).toEqual(Array(60).fill(300_000));
  });
});

describe('a socket', () => {
  test('gets what is published and sent to it, with no id', async () => {
    const { app, open } = await chat();
    const socket = await open();
    const id = (await socket.request('id')) as string;
    await app.get(Channels).publish('b', { data: 'elsewhere' });
    await app.get(Channels).publish('a', { event: 'say', data: '"\n' });
    await app.get(Channels).sendToClient(id, { data: { n: 1 }, id: 5 });
    expect(await socket.next()).toEqual({ event: 'say', data: '"\n' });
    expect(await socket.next()).toEqual({ event: 'message', data: { n: 1 } });
  });

  test('that the server closes gets what was sent, and its later frames are dropped', async () => {
    const { open, seen, until } = await chat();
    const socket = await open({ 'x-user': 'admin' });
    socket.send('kick');
    socket.send('note', 'late');
    expect(await socket.rest()).toEqual([{ event: 'bye', data: 0 }]);
    expect(await socket.closed).toEqual({ code: 4000, reason: 'Kicked' });
    await until('closed 4000');
    expect(seen.events).toEqual(['closed 4000']);
  });

  test('can be closed through Channels', async () => {
    const { app, open, until } = await chat();
    const socket = await open();
    await app.get(Channels).closeClient((await socket.request('id')) as string);
    expect(await socket.closed).toMatchObject({ code: 1000 });
    await until('closed 1000');
  });

  test('that is cut runs its close hook once, after the connection hook', async () => {
    const { app, url, seen } = await chat();
    seen.hold();
    const accepted = once(app.server, 'connection');
    (await bareSocket(url)).terminate();
    const [tcp] = await accepted;
    await vi.waitUntil(() => tcp.closed, { timeout: 15_000 });
    expect(seen.events).toEqual([]);
    seen.release();
    await app.close();
    expect(seen.events).toEqual(['closed 1006']);
  });

  test('is closed if its connection hook throws', async () => {
    const { open, until } = await chat();
    const socket = await open({}, '/rooms/a?seat=13');
    expect(await socket.rest()).toMatchObject([{ error: { status: 403, detail: 'Taken' } }]);
    await until('closed 1008');
  });

  test('that stalls is dropped, and the others go on', async () => {
    const { app, url, open, seen } = await chat();
    (await bareSocket(url)).pause();
    const reader = await open();
    while (!seen.events.includes('closed 1006')) {
      await app.get(Channels).publish('a', { data: 'x'.repeat(200_000) });
      await reader.next();
    }
    expect(seen.events).toEqual(['error: The client fell more than 1048576 bytes behind', 'closed 1006']);
    expect(await reader.request('note', 1)).toBeNull();
  });

  test('that answers no ping is dropped', async () => {
    const { url, until } = await chat({ realtime: { heartbeat: 250 } });
    const alive = await bareSocket(url);
    await bareSocket(url, { autoPong: false });
    await until('error: The client did not answer a ping');
    await once(alive, 'ping');
    expect(alive.readyState).toBe(WebSocket.OPEN);
  });

  test('is closed with 1001 at shutdown, which waits for no silent client', async () => {
    const { app, url, open, seen } = await chat();
    const socket = await open();
    (await bareSocket(url)).pause();
    await app.close();
    expect(await socket.closed).toMatchObject({ code: 1001 });
    expect(seen.events).toEqual(['closed 1001', 'closed 1001']);
  });

  test('gets the answer of its running handler at shutdown, and then 1001', async () => {
    const { app, open, seen, until } = await chat();
    const [busy, idle] = [await open(), await open()];
    await busy.request('id');
    seen.hold();
    const answer = busy.request('slow');
    await until('began');
    const closing = app.close();
    await idle.closed;
    seen.release();
    expect(await answer).toBe('done');
    expect(await busy.closed).toMatchObject({ code: 1001 });
    await closing;
  });
});

test('mistakes fail at boot', async () => {
  @Injectable()
  class Filter {
    catch() {}
  }
  @Gateway('/a', { maxPayload: 0 })
  class Twice {
    @OnMessage('say') one() {}
    @OnMessage('say') two() {}
    @OnMessage('filtered') @UseFilters(Filter) filtered() {}
  }
  @Controller()
  class Plain {
    @OnMessage('say') say() {}
  }
  const problems = await bootProblems({ controllers: [Twice, Plain] });
  expect(problems.map(({ code, at }) => `${code} ${at}`)).toEqual([
    'TENON_BAD_GATEWAY Twice.two',
    'TENON_BAD_GATEWAY Twice.filtered',
    'TENON_BAD_OPTION Twice.(handshake)',
    'TENON_BAD_GATEWAY Plain.say',
  ]);
});
