import type { WebSocket } from 'ws';
import type { HttpContext } from '#http';
import { Client } from '../channels/client.js';
import type { Hub } from '../channels/hub.js';
import { toPacket, type Message, type Packet } from '../channels/packet.js';
import { toFrame, type SharedFrames } from './frame.js';
import type { WsConnection } from './ws-connection.js';

const NORMAL = 1000;
const GOING_AWAY = 1001;
const PROTOCOL_ERROR = 1002;
const CUT_OFF = 1006;
/** How long a socket stays open at shutdown for the answer of its running handler. */
const LAST_ANSWER = 5000;
/** The code that ws sends the client for each of its errors, where that is not 1002. */
const CODE_OF_ERROR: Record<string, number | undefined> = {
  WS_ERR_INVALID_UTF8: 1007,
  WS_ERR_TOO_MANY_BUFFERED_PARTS: 1008,
  WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH: 1009,
  WS_ERR_UNSUPPORTED_MESSAGE_LENGTH: 1009,
};

/** The writing side of a socket, and its life. It exists from just before the upgrade. */
export class Connection extends Client implements WsConnection {
  closeCode: number | undefined;
  /** Why the socket was cut off, if it was. */
  failure: Error | undefined;
  /** True if the server chose to close, and so wants no more of the client's frames. */
  dismissed = false;
  /** True while a handler runs whose answer the client waits for. */
  owesAnswer = false;
  readonly #ctx: HttpContext;
  readonly #frames: SharedFrames;
  #ws: WebSocket | undefined;
  /** What was asked for before the upgrade. */
  #early: ((ws: WebSocket) => void)[] | undefined;
  /** Sends the close frame that has been put off for an answer. */
  #finishClosing: (() => void) | undefined;
  #corked = false;
  #silent = false;

  constructor(ctx: HttpContext, hub: Hub, frames: SharedFrames) {
    super(hub);
    this.#ctx = ctx;
    this.#frames = frames;
  }

  get signal(): AbortSignal {
    return this.#ctx.signal;
  }

  get protocol(): string {
    return this.#ws?.protocol ?? '';
  }

  open(ws: WebSocket): void {
    this.#ws = ws;
    const heard = () => (this.#silent = false);
    this.#ctx.request.raw.socket.on('data', heard).on('resume', heard);
    ws.on('close', (code) => this.#end(code));
    ws.on('error', (error: NodeJS.ErrnoException) => this.#end(CODE_OF_ERROR[error.code!] ?? PROTOCOL_ERROR, error));
    for (const act of this.#early?.splice(0) ?? []) act(ws);
    if (this.hub.closing) this.close();
  }

  send(message: Pick<Message, 'event' | 'data'> | Uint8Array): void {
    // Copied, since the caller may reuse its bytes before they have gone out.
    if (message instanceof Uint8Array) this.transmit(Buffer.from(message), true);
    else this.write(toPacket(message));
  }

  write(packet: Packet): void {
    this.transmit(toFrame(packet));
  }

  deliver(packet: Packet): void {
    this.transmit(this.#frames.frameOf(packet));
  }

  transmit(frame: Buffer, binary = false): void {
    if (this.closed && !this.#finishClosing) return;
    if (!this.#ws) return void (this.#early ??= []).push((ws) => ws.send(frame, { binary }));
    if (!this.#corked) {
      const { socket } = this.#ctx.request.raw;
      const { maxBacklog } = this.hub.settings;
      if (socket.writableLength > maxBacklog) return this.#drop(`The client fell more than ${maxBacklog} bytes behind`);
      this.#corked = true;
      socket.cork();
      process.nextTick(Connection.#uncork, this);
    }
    this.#ws.send(frame, { binary });
  }

  /** Returns a promise if the client is far behind, which its next frame waits for rather than add to the backlog. */
  caughtUp(): Promise<void> | undefined {
    const { socket } = this.#ctx.request.raw;
    const isBehind = socket.writableNeedDrain && socket.writableLength >= this.hub.settings.maxBacklog / 2;
    if (!isBehind || this.signal.aborted) return undefined;
    return new Promise((resolve) => {
      const go = () => {
        socket.off('drain', go);
        this.signal.removeEventListener('abort', go);
        resolve();
      };
      socket.on('drain', go);
      this.signal.addEventListener('abort', go);
    });
  }

  beat(): void {
    if (!this.#ws) return;
    // A pong cannot be heard while reading is paused, which is the client's fault only if it does not read either.
    const excused = this.#ws.isPaused && !this.#ctx.request.raw.socket.writableNeedDrain;
    if (this.#silent && !excused) return this.#drop('The client did not answer a ping');
    this.#silent = true;
    this.#ws.ping();
  }

  close(code = this.hub.closing ? GOING_AWAY : NORMAL, reason = ''): void {
    checkClose(code, reason);
    if (this.closed) return;
    if (this.owesAnswer && this.hub.closing) this.#closeAfterAnswer(code, reason);
    else if (this.#ws) this.#ws.close(code, reason);
    else (this.#early ??= []).push((ws) => ws.close(code, reason));
    this.dismissed = true;
    this.#end(code);
  }

  answered(): void {
    this.owesAnswer = false;
    this.#finishClosing?.();
  }

  /** Without its answer, a client could not tell a message that was handled from one that it must send again. */
  #closeAfterAnswer(code: number, reason: string): void {
    const timer = setTimeout(() => this.answered(), LAST_ANSWER).unref();
    this.#finishClosing = () => {
      clearTimeout(timer);
      this.#finishClosing = undefined;
      this.#ws!.close(code, reason);
    };
  }

  static #uncork(this: void, connection: Connection): void {
    connection.#corked = false;
    connection.#ctx.request.raw.socket.uncork();
  }

  #drop(why: string): void {
    this.#ws!.terminate();
    this.dismissed = true;
    this.#end(CUT_OFF, new Error(why));
  }

  #end(code: number, failure?: Error): void {
    if (this.closed) return;
    this.closeCode = code;
    this.failure = failure;
    this.detach();
    this.#ctx.abort();
  }
}

/** ws checks these too, but only on a socket that is open. */
function checkClose(code: number, reason: string): void {
  const isDefined = code >= 1000 && code <= 1014 && (code < 1004 || code > 1006);
  if (!Number.isInteger(code) || !(isDefined || (code >= 3000 && code <= 4999)))
    throw new RangeError(`${code} is not a close code that can be sent; an app's own go from 4000 to 4999`);
  if (Buffer.byteLength(reason) > 123) throw new RangeError('The reason for closing cannot be longer than 123 bytes');
}
