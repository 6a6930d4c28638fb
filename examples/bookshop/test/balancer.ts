import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { pipeline } from 'node:stream';
import { onTestFinished } from 'vitest';

/** One address for several shops. It passes each new connection to the shop last named, and drops it if that is down. */
export async function startBalancer(first: string) {
  let target = new URL(first);
  const clients = new Set<Socket>();
  const server = createServer((client) => {
    clients.add(client);
    pipeline(client, connect(Number(target.port), target.hostname), client, () => clients.delete(client));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(async () => {
    for (const client of clients) client.destroy();
    await once(server.close(), 'close');
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    sendTo: (url: string) => void (target = new URL(url)),
  };
}
