import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

const DEFAULT_PORTS = { 'redis:': 6379, 'postgres:': 5432, 'postgresql:': 5432, 'mysql:': 3306, 'amqp:': 5672 };

/** A TCP proxy to the server of a URL, for one test. Its `url` is the same one, with the proxy's address. */
export async function startProxy(target: string) {
  const url = new URL(target);
  const upstream = { host: url.hostname, port: Number(url.port || DEFAULT_PORTS[url.protocol]) };
  const sockets = new Set<Socket>();
  let state: 'open' | 'cut' | 'silent' = 'open';
  let accepted = 0;

  function track(socket: Socket) {
    sockets.add(socket);
    return socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  }

  const server = createServer({ noDelay: true }, (client) => {
    accepted++;
    track(client);
    if (state === 'cut') return void client.destroy();
    if (state === 'silent') return void client.resume();
    const origin = track(connect({ ...upstream, noDelay: true }));
    client.on('close', () => origin.destroySoon()).pipe(origin);
    origin.on('close', () => state === 'silent' || client.destroySoon()).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  function cut() {
    state = 'cut';
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(async () => {
    cut();
    await once(server.close(), 'close');
  });

  return {
    url: url.href,
    /** How many connections have been made to it. */
    accepted: () => accepted,
    /** How many sockets it holds, on both sides. */
    open: () => sockets.size,
    /** Drops every connection, and each new one. */
    cut,
    /** Keeps connections open and passes nothing on. They stay deaf after `restore`. */
    blackHole() {
      state = 'silent';
      for (const socket of sockets) socket.unpipe().resume();
    },
    /** Lets new connections through again. */
    restore: () => void (state = 'open'),
  };
}
