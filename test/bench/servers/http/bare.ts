import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

function send(response: ServerResponse, status: number, value: unknown): void {
  const body = JSON.stringify(value);
  response.writeHead(status, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': Buffer.byteLength(body),
  });
  response.end(body);
}

const server = createServer((request, response) => {
  if (request.url === '/hello') return send(response, 200, { hello: 'world' });
  const [, id, search] = /^\/users\/(\d+)\?(.*)$/.exec(request.url!) ?? [];
  if (!id) return send(response, 404, {});
  if (request.headers['x-key'] !== 'open') return send(response, 403, {});
  send(response, 200, { data: { id: Number(id), fields: new URLSearchParams(search).get('fields') } });
});

server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
