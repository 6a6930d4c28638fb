// The memory of 10,000 idle streams.
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { subscribe } from './lib/audience.js';
import { startServer } from './lib/server.js';

async function idleCost(name) {
  const server = await startServer(`streams/${name}`, { flags: ['--expose-gc'] });
  const measure = async () => (await sleep(500), (await fetch(`${server.url}/memory`)).json());
  const openFiles = () => readdirSync(`/proc/${server.pid}/fd`).length;
  await (await subscribe(server, 250)).leave();
  const before = await measure();
  const filesBefore = openFiles();
  const audience = await subscribe(server, 10_000);
  const during = await measure();
  await audience.leave();
  // The server can be a second behind the clients in closing its ends.
  for (let tries = 0; openFiles() > filesBefore; tries++) {
    if (tries === 300) throw new Error(`${name} keeps sockets open after its clients have left`);
    await sleep(100);
  }
  const after = await measure();
  await server.stop();

  const megabytes = (bytes) => Number((bytes / 2 ** 20).toFixed(1));
  return {
    'resident rise, MB': megabytes(during.rss - before.rss),
    'heap rise, MB': megabytes(during.heapUsed - before.heapUsed),
    'heap left afterwards, MB': megabytes(after.heapUsed - before.heapUsed),
  };
}

console.table({ tenon: await idleCost('tenon'), bare: await idleCost('bare') });
