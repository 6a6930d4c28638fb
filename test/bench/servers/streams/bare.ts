import type { ServerResponse } from 'node:http';
import { serve } from './shared.js';

const clients = new Set<ServerResponse>();

serve(
  (_request, response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-cache' }).flushHeaders();
    clients.add(response.on('close', () => clients.delete(response)));
  },
  (order) => {
    const frame = `event: order\ndata: ${JSON.stringify(order)}\n\n`;
    for (const client of clients) client.write(frame);
  },
);
