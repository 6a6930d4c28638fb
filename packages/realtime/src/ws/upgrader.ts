import type { ServerResponse } from 'node:http';
import { WebSocketServer, type ServerOptions, type WebSocket } from 'ws';
import { toBytes } from '#core';
import { BadRequestError, type HttpContext } from '#http';
import type { GatewayOptions } from './options.js';

/** How long a closed socket's client has to take what is left, and to close its end. */
const LINGER = 5000;

/** Headers that ws writes itself, or that would announce a body. */
const RESERVED = /^(?:connection|upgrade|content-length|transfer-encoding|sec-websocket-.*)$/;

/** Answers a gateway's handshakes. */
export class Upgrader {
  readonly #server: WebSocketServer;

  constructor({ maxPayload = '1mb', protocols }: GatewayOptions) {
    const limit = toBytes(maxPayload, 'maxPayload');
    // To ws, 0 means no limit, and so does a number that overflows 32 bits.
    if (limit < 1 || limit >= 2 ** 31) throw new RangeError('maxPayload must be at least 1 byte, and under 2 GB');
    const options: ServerOptions & { closeTimeout: number } = {
      noServer: true,
      clientTracking: false,
      maxPayload: limit,
      closeTimeout: LINGER,
      handleProtocols: protocols && ((offered) => protocols.find((protocol) => offered.has(protocol)) ?? false),
    };
    this.#server = new WebSocketServer(options).on('wsClientError', ({ message }) => {
      throw new BadRequestError(message, { headers: { 'sec-websocket-version': '13' } });
    });
  }

  /** Sends the 101 with the headers set so far. Throws for a malformed handshake; undefined if the client has left. */
  upgrade({ request, response }: HttpContext): WebSocket | undefined {
    let opened: WebSocket | undefined;
    const addHeaders = (lines: string[]) => lines.push(...headerLines(response.raw));
    this.#server.on('headers', addHeaders);
    try {
      // With no verifyClient, this is synchronous.
      this.#server.handleUpgrade(request.raw, request.raw.socket, Buffer.alloc(0), (ws) => (opened = ws));
    } finally {
      this.#server.off('headers', addHeaders);
    }
    return opened;
  }
}

function headerLines(raw: ServerResponse): string[] {
  // Writes nothing, but marks the response as sent, and runs the middleware that waits for that to set a cookie.
  raw.writeHead(101);
  return Object.entries(raw.getHeaders())
    .filter(([name]) => !RESERVED.test(name))
    .flatMap(([name, value]) => [value].flat().map((one) => `${name}: ${one}`));
}
