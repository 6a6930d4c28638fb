import { connect } from 'node:net';

export type Random = () => number;

const BOUNDARY = 'drill';

export function requestBytes(line: string, headers: string[] = [], body: string | Buffer = '') {
  const head = [`${line} HTTP/1.1`, 'Host: 127.0.0.1', ...headers, `Content-Length: ${Buffer.byteLength(body)}`];
  return Buffer.concat([Buffer.from(`${head.join('\r\n')}\r\n\r\n`), Buffer.from(body)]);
}

export const FORM_TYPE = `multipart/form-data; boundary=${BOUNDARY}`;

/** A form with this content in the field `file`. */
export function formBytes(content: Buffer) {
  const head = `--${BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="a.bin"\r\n\r\n`;
  return Buffer.concat([Buffer.from(head), content, Buffer.from(`\r\n--${BOUNDARY}--\r\n`)]);
}

export const HANDSHAKE = [
  'Connection: Upgrade',
  'Upgrade: websocket',
  'Sec-WebSocket-Version: 13',
  `Sec-WebSocket-Key: ${Buffer.alloc(16).toString('base64')}`,
];

/** A short text frame, masked with zeros. */
export function frameBytes(message: object) {
  const text = Buffer.from(JSON.stringify(message));
  return Buffer.concat([Buffer.from([0x81, 0x80 | text.length, 0, 0, 0, 0]), text]);
}

/** Sends the bytes, and gives the answer's status. */
export function stay(url: string, bytes: Buffer) {
  return new Promise<number>((resolve) => {
    const socket = open(url).setTimeout(30_000, () => socket.destroy());
    socket.on('close', () => resolve(0)).write(bytes);
    socket.once('data', (head) => {
      resolve(Number(head.toString('latin1', 9, 12)));
      socket.end().resume();
    });
  });
}

/** Sends the bytes or some of them, may read, and within 200 ms leaves with a FIN, a close or a reset. */
export function hangUp(url: string, bytes: Buffer, random: Random) {
  const sent = random() < 0.4 ? bytes.subarray(0, Math.floor(random() * bytes.length)) : bytes;
  const [reads, after, manner] = [random() < 0.7, 200 * random() ** 3, random()];
  return new Promise<void>((resolve) => {
    const socket = open(url).on('close', () => resolve());
    if (reads) socket.resume();
    socket.write(sent, () => setTimeout(leave, after));
    function leave() {
      if (manner < 0.3) socket.end().resume();
      else if (manner < 0.6 || socket.readyState !== 'open') socket.destroy();
      else socket.resetAndDestroy();
    }
  });
}

function open(url: string) {
  return connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
}
