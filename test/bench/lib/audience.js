import { once } from 'node:events';
import { connect } from 'node:net';

const MARK = '#'.charCodeAt(0);

/** Subscribers on bare sockets, which only count messages, so that the load is cheaper than any server. */
export async function subscribe(server, size) {
  const port = Number(new URL(server.url).port);
  const buffer = Buffer.alloc(2 ** 18);
  const sockets = [];
  let due = 0;
  let onDone;

  const join = () =>
    new Promise((resolve, reject) => {
      const callback = (length) => {
        resolve();
        const chunk = buffer.subarray(0, length);
        for (let at = chunk.indexOf(MARK); at >= 0; at = chunk.indexOf(MARK, at + 1)) if (--due === 0) onDone();
      };
      const socket = connect({ port, host: '127.0.0.1', onread: { buffer, callback } }).on('error', reject);
      socket.write('GET /live HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n');
      sockets.push(socket);
    });
  while (sockets.length < size) await Promise.all(Array.from({ length: 250 }, join));

  return {
    /** Messages delivered per second, from the request to publish until the last has arrived. */
    async rate(count, burst) {
      const delivered = new Promise((resolve) => (onDone = resolve));
      const start = performance.now();
      due = count * size;
      await Promise.all([fetch(`${server.url}/publish?count=${count}&burst=${burst}`), delivered]);
      return (count * size * 1000) / (performance.now() - start);
    },
    leave: () => Promise.all(sockets.map((socket) => once(socket.destroy(), 'close'))),
  };
}
