import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

/** Opens an event stream. `ended` tells whether the server ended it cleanly. */
export async function openStream(url: string) {
  const request = get(url, { agent: false }).on('error', () => {});
  onTestFinished(() => void request.destroy());
  const [response]: IncomingMessage[] = await once(request, 'response');
  let text = '';
  response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
  return {
    data: () => [...text.matchAll(/^data: ?(.*)\n/gm)].map((match) => match[1]),
    ended: finished(response).then(
      () => true,
      () => false,
    ),
  };
}

/** Opens a socket that sends its next message as soon as the last is answered. `closed` gives the close code. */
export async function openBusySocket(url: string, name: string) {
  const socket = new WebSocket(`${url}/socket`).on('error', () => {});
  onTestFinished(() => socket.terminate());
  const answered: string[] = [];
  const send = () => {
    const id = `${name}-${answered.length}`;
    socket.send(JSON.stringify({ event: 'work', id, data: { id, wait: 100 } }));
  };
  socket.on('message', (frame: Buffer) => {
    const { id, data } = JSON.parse(frame.toString());
    if (id && id === data && answered.push(id)) send();
  });
  await once(socket, 'open');
  send();
  return { answered, closed: new Promise<number>((resolve) => socket.on('close', resolve)) };
}
