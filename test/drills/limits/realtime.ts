import { once } from 'node:events';
import { openSocket } from '../fuzz/realtime.js';
import type { InputServer } from '../input-server.js';
import { KB, MB, type Probe } from './probe.js';

export function realtimeProbes({ ask, url }: InputServer): Probe[] {
  let channels = 0;
  return [
    {
      row: 'a message from a socket',
      usual: KB,
      limit: MB,
      refusal: /^1009/,
      async send(n) {
        const { socket, next } = await openSocket(url);
        socket.send('{"event":"any","id":1}'.padEnd(n));
        const closed = once(socket, 'close').then(([status]) => ({ status, text: 'closed' }));
        const answered = next().then(({ error }) => ({ status: error?.status ?? 200, text: 'answered' }));
        return Promise.race([closed, answered]);
      },
    },
    {
      row: 'replay: messages per channel',
      usual: 10,
      limit: 1000,
      worksThrough: true,
      refusal: /tenon:reset/,
      async send(n) {
        const feed = `/feeds/channel${channels++}`;
        const first = await ask(feed, { until: (text) => /^id:.*\n/m.test(text) });
        await ask(`${feed}?count=${n}&data=missed`, { body: '' });
        const { text } = await ask(feed, {
          headers: { 'last-event-id': /^id: ?(.*)/m.exec(first.text)[1] },
          until: (received) => received.includes('tenon:reset') || received.split('missed').length > n,
        });
        return { status: text.includes('tenon:reset') ? 409 : 200, text };
      },
    },
  ];
}
