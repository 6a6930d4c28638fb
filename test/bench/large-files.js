// How far a 1 GB upload, and a 1 GB download to a slow reader, raise a server's resident memory.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { residentMemory } from './lib/memory.js';
import { startServer } from './lib/server.js';

const MB = 2 ** 20;
const SIZE = 1024 * MB;

function* form() {
  yield '--edge\r\nContent-Disposition: form-data; name="file"; filename="big.bin"\r\n\r\n';
  const chunk = Buffer.alloc(MB, 'x');
  for (let sent = 0; sent < SIZE; sent += MB) yield chunk;
  yield '\r\n--edge--\r\n';
}

async function upload(url) {
  const headers = { 'content-type': 'multipart/form-data; boundary=edge' };
  const outgoing = request(`${url}/upload`, { method: 'POST', headers });
  const [[response]] = await Promise.all([once(outgoing, 'response'), pipeline(form, outgoing)]);
  assert.deepEqual(await json(response), { size: SIZE });
}

/** Reads nothing for two seconds, and then pauses for 10 ms after each MB. */
async function download(url) {
  const [response] = await once(request(`${url}/download?size=${SIZE}`).end(), 'response');
  await sleep(2000);
  let received = 0;
  for await (const chunk of response) {
    if ((received % MB) + chunk.length >= MB) await sleep(10);
    received += chunk.length;
  }
  assert.equal(received, SIZE);
}

const table = {};
for (const transfer of [upload, download]) {
  const server = await startServer('files');
  const before = residentMemory(server).now;
  await transfer(server.url);
  table[`1 GB ${transfer.name}`] = { 'rise in MB': Math.round(residentMemory(server).peak - before) };
  await server.stop();
}
console.table(table);
