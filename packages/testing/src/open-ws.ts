import type { IncomingHttpHeaders } from 'node:http';
import type { Application } from '#app';
import { HttpServer, type Problem } from '#http';
import { Inbox, type WaitOptions } from './inbox.js';
import { refusal } from './open-sse.js';

export interface OpenWsOptions {
  headers?: Record<string, string>;
  /** The subprotocols to offer. */
  protocols?: string[];
}

/** A message has `event` and `data`, an answer has `id`, a refusal has `error`, and a binary frame has `bytes`. */
export interface ReceivedFrame {
  event?: string;
  data?: unknown;
  id?: string | number;
  error?: Problem;
  bytes?: Buffer;
}

/** A test's end of a WebSocket. */
export interface WsClient {
  /** Those of the 101 response. */
  readonly headers: IncomingHttpHeaders;
  /** Resolves when the socket has closed, whichever end closed it. */
  readonly closed: Promise<{ code: number; reason: string }>;
  /** Sends a message that wants no answer. */
  send(event: string, data?: unknown): void;
  /** Sends text as it is, or bytes as a binary frame. */
  sendRaw(frame: string | Uint8Array): void;
  /** Sends a message and gives the data of its answer. Rejects, with `status` and `problem`, if that is an error. */
  request(event: string, data?: unknown, options?: WaitOptions): Promise<unknown>;
  /** The next frame, answers to `request` aside. Rejects if the socket closes or the time runs out first. */
  next(options?: WaitOptions): Promise<ReceivedFrame>;
  /** Waits for the socket to close, and gives the frames that have not been taken. */
  rest(options?: WaitOptions): Promise<ReceivedFrame[]>;
  close(code?: number, reason?: string): void;
}

/** Opens a real WebSocket to a gateway. Rejects, with the status and the body, if the app refuses. */
export async function openWs(app: Application, path: string, options: OpenWsOptions = {}): Promise<WsClient> {
  if (app.closed) throw new Error('The app has been closed');
  const { WebSocket } = await import('ws');
  const origin = await app.get(HttpServer).listen({ port: 0, host: '127.0.0.1' });
  // The other end is the test's own app, whatever name its certificate bears.
  const ws = new WebSocket(origin + path, options.protocols, { headers: options.headers, rejectUnauthorized: false });

  const inbox = new Inbox<ReceivedFrame>();
  const answers = new Inbox<ReceivedFrame>();
  const asked = new Set<unknown>();
  let requests = 0;
  ws.on('message', (bytes: Buffer, binary) => {
    const frame: ReceivedFrame = binary ? { bytes } : JSON.parse(bytes.toString());
    (asked.delete(frame.id) ? answers : inbox).push(frame);
  });
  const closed: WsClient['closed'] = new Promise((resolve) => {
    ws.on('close', (code, reason) => {
      inbox.end();
      answers.end();
      resolve({ code, reason: reason.toString() });
    });
  });
  const headers = await new Promise<IncomingHttpHeaders>((resolve, reject) => {
    ws.on('upgrade', (response) => ws.on('open', () => resolve(response.headers))).on('error', reject);
    ws.on('unexpected-response', (_, response) => {
      void refusal(path, response)
        .then(reject, reject)
        .then(() => ws.terminate());
    });
  });

  return {
    headers,
    closed,
    send: (event, data) => ws.send(JSON.stringify({ event, data })),
    sendRaw: (frame) => ws.send(frame),
    async request(event, data, wait) {
      const id = `request-${++requests}`;
      asked.add(id);
      ws.send(JSON.stringify({ event, data, id }));
      const { error: problem, data: answer } = await answers.next(wait, (frame) => frame.id === id);
      if (!problem) return answer;
      const error = new Error(`${event} answered ${problem.status}: ${JSON.stringify(problem)}`);
      throw Object.assign(error, { status: problem.status, problem });
    },
    next: (wait) => inbox.next(wait),
    rest: (wait) => inbox.rest(wait),
    close: (code = 1000, reason) => ws.close(code, reason),
  };
}
