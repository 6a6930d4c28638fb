import type { Duplex } from 'node:stream';

/**
 * Breaks a connection whose query takes too long, unless the returned function is called first. The drivers' own
 * timeouts only reject, and hand the connection to the next caller with the old query still on it.
 */
export function cutAfter(queryTimeout: number, socket: Duplex): () => void {
  const timer = setTimeout(() => {
    const error = new Error(`a query had no answer within ${queryTimeout} ms (queryTimeout)`);
    socket.destroy(Object.assign(error, { code: 'ETIMEDOUT' }));
  }, queryTimeout);
  return () => clearTimeout(timer);
}
