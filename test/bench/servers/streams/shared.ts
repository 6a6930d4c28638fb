import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Publishes in one go, or each message in a turn of its own. The load counts the `#` of each message. */
export async function publishAll(count: number, burst: boolean, publish: (order: object) => unknown): Promise<void> {
  for (let id = 0; id < count; id++) {
    void publish({ id, reference: '#A-1042', title: 'Middlemarch', quantity: 2, total: 2598 });
    if (!burst) await nextTurn();
  }
}

/** Needs `--expose-gc`. */
export async function memory() {
  for (let round = 0; round < 3; round++) await nextTurn(gc!());
  return process.memoryUsage();
}

/** The routes of the benchmark on `node:http`. */
export function serve(
  subscribe: (request: IncomingMessage, response: ServerResponse) => unknown,
  publish: (order: object) => unknown,
) {
  const server = createServer(async (request, response) => {
    if (request.url === '/live') return subscribe(request, response);
    if (request.url === '/memory') return response.end(JSON.stringify(await memory()));
    const query = new URL(request.url!, 'http://host').searchParams;
    await publishAll(Number(query.get('count')), query.get('burst') === 'true', publish);
    return response.end();
  });
  server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
}
