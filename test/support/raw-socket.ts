import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished, vi } from 'vitest';

/** A TCP connection, for what an HTTP client would refuse to send or would hide. */
export async function rawSocket(url: string) {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname);
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');

  let received = '';
  socket.setEncoding('latin1').on('data', (chunk) => (received += chunk));
  socket.on('error', () => {});
  return {
    socket,
    /** Resolves to all that was received, once the connection has closed. */
    closed: new Promise<string>((resolve) => socket.on('close', () => resolve(received))),
    /** Resolves to all that was received, once it matches. */
    until: (pattern: RegExp) =>
      vi.waitUntil(() => pattern.test(received) && received, { timeout: 15_000, interval: 5 }) as Promise<string>,
  };
}
