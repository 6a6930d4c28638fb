import assert from 'node:assert/strict';
import { on, once } from 'node:events';
import fc from 'fast-check';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import type { InputServer } from '../input-server.js';
import { oneOf, sentences, type Target } from './fuzzer.js';
import { inHeader, item, JSON_TOKENS } from './wire.js';

/** A socket whose `next` gives each frame from the server, and rejects after a silence. */
export async function openSocket(url: string) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/socket`);
  onTestFinished(() => socket.terminate());
  const frames = on(socket, 'message');
  await once(socket, 'open');
  async function next() {
    const timer = setTimeout(() => socket.emit('error', new Error('It hangs, or has closed')), 20_000);
    const { value } = await frames.next().finally(() => clearTimeout(timer));
    return JSON.parse(value[0]);
  }
  return { socket, next };
}

export async function realtimeTargets({ ask, url }: InputServer): Promise<Target[]> {
  let count = 0;
  /** Comes back with an id, and reads up to a message that is published once the stream is open. */
  async function resume(id: string) {
    const mark = `mark${count++}`;
    let publishing: Promise<unknown>;
    const { status, text } = await ask('/feeds/news', {
      headers: { 'last-event-id': id },
      until(received) {
        publishing ??= ask(`/feeds/news?data=${mark}`, { body: '' }).catch(() => {});
        return new RegExp(`data: ?${mark}\n[^]*\n`).test(received);
      },
    });
    await publishing;
    assert.equal(status, 200);
    return text;
  }
  const [, epoch] = /^id: ?(\w+)-/m.exec(await resume(''));
  const { socket, next } = await openSocket(url);

  return [
    {
      name: 'Last-Event-ID',
      grammar: sentences(fc.nat(1100).map((sequence) => `${epoch}-${sequence % 3 ? sequence % 10 : sequence}`)),
      tokens: ['-', '0', '.', ',', `${epoch}-`, '9'.repeat(15)],
      async run({ text }) {
        const id = inHeader(text).trim();
        const received = await resume(id);
        if (received.includes('tenon:reset')) return false;
        const missed = id ? count - Number(id.slice(epoch.length + 1)) : 1;
        assert.equal(received.match(/^data: ?mark/gm).length, missed, 'it got neither a reset nor all that it missed');
        return true;
      },
    },
    {
      name: 'socket frames',
      grammar: sentences(
        fc
          .record({
            event: oneOf('item', 'item', 'any', 'none', 1),
            data: item,
            id: oneOf(1, 'a', null, undefined, {}),
          })
          .map((frame) => JSON.stringify(frame)),
      ),
      tokens: [...JSON_TOKENS, '"id":', '"event":'],
      async run({ text }) {
        socket.send(text, { binary: text.length % 50 === 0 });
        socket.send('{"event":"any","id":"the end"}');
        const replies = [];
        for (let reply; (reply = await next()).id !== 'the end';) replies.push(reply);
        const error = replies[0]?.error;
        assert.ok(replies.length <= 1 && (!error || (error.status < 500 && error.detail)), JSON.stringify(replies));
        return !error;
      },
    },
  ];
}
