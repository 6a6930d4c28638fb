import { rawSocket } from '../../support/raw-socket.js';
import type { Drill } from '../drill.js';
import type { InputServer } from '../input-server.js';

type Wait = [row: string, seconds: number, ending: RegExp, sends: string];

const get = (path: string, more = 'Connection: close\r\n') => `GET ${path} HTTP/1.1\r\nHost: a\r\n${more}\r\n`;
const UNFINISHED = 'POST /none HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\nx';

export const WAITS: Wait[] = [
  ['time to an answer', 30, /^HTTP\/1.1 503/, get('/waits/answer')],
  ['time to send the headers', 30, /^HTTP\/1.1 408/, 'GET /query HTTP/1.1\r\n'],
  ['idle connection', 72, /^HTTP\/1.1 200/, get('/query', '')],
  ['unread body after an early answer', 5, /^HTTP\/1.1 404/, UNFINISHED],
  ["time to a returned stream's first byte", 30, /^HTTP\/1.1 503/, get('/waits/stream')],
  ['waiting for one, or for a SQLite lock', 5, /no free connection within 5000 ms/, get('/waits/connection')],
];

/** In seconds. Node looks for late headers only every five. */
const LATENESS = 8;

/** Lets the limits on time run out, all at once. Each must end its connection, neither early nor much later. */
export async function outwait({ tally }: Drill, { url }: InputServer) {
  const waits = WAITS.map(async ([what, seconds, ending, sends]) => {
    const start = performance.now();
    const { socket, closed } = await rawSocket(url);
    socket.setTimeout((seconds + LATENESS) * 1000, () => socket.destroy()).write(sends);
    const received = await closed;
    const took = (performance.now() - start) / 1000;
    const isRight = ending.test(received) && took > seconds - 0.1 && took < seconds + LATENESS;
    const note = `ended after ${took.toFixed(1)} s${isRight ? '' : `: ${received.slice(0, 300)}`}`;
    tally({ what, accepted: 1, lost: Number(!isRight), note });
  });
  await Promise.all(waits);
}
