import type { WebSocket } from 'ws';
import type { Connection } from './connection.js';

/** Reading pauses while this many frames, or bytes, wait for their turn. */
const MAX_FRAMES = 64;
const MAX_BYTES = 1024 * 1024;

export interface Received {
  readonly bytes: Buffer;
  readonly binary: boolean;
}

/** The frames of one socket that wait to be handled. */
export class Incoming {
  readonly #waiting: Received[] = [];
  #bytes = 0;
  #wake: (() => void) | undefined;

  constructor(
    private readonly ws: WebSocket,
    private readonly connection: Connection,
  ) {
    ws.on('message', (bytes: Buffer, binary) => {
      if (connection.closed) return;
      this.#waiting.push({ bytes, binary });
      this.#bytes += bytes.length;
      if (this.#waiting.length >= MAX_FRAMES || this.#bytes >= MAX_BYTES) ws.pause();
      this.#wake?.();
    });
    ws.on('close', () => this.#wake?.());
    connection.signal.addEventListener('abort', () => {
      // The client's half of the closing handshake has yet to be read.
      ws.resume();
      this.#wake?.();
    });
  }

  /** The next frame, or undefined at the end. What a client sent before it left is still given. */
  async next(): Promise<Received | undefined> {
    const { connection, ws } = this;
    await connection.caughtUp();
    while (this.#waiting.length === 0 && !connection.closed) {
      if (ws.isPaused) ws.resume();
      await new Promise<void>((resolve) => (this.#wake = resolve));
      this.#wake = undefined;
    }
    const received = connection.dismissed ? undefined : this.#waiting.shift();
    this.#bytes -= received?.bytes.length ?? 0;
    return received;
  }
}
