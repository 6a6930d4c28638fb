import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ReplayBuffer } from '../src/channels/replay-buffer.js';

const CHANNELS = ['a', 'b', 'c'];
const limits = fc.record({ count: fc.nat(6), age: fc.nat(60), size: fc.nat(5000) });
const step = fc.record({
  channel: fc.constantFrom(...CHANNELS),
  length: fc.nat(400),
  wait: fc.nat(10),
  expire: fc.boolean(),
  asked: fc.shuffledSubarray(CHANNELS),
});

/** Remembers every message, and marks those that the limits have pushed out. */
class Model {
  all = [];
  /** The newest message whose loss emptied a channel. From before it, the buffer may be unsure of any channel. */
  emptiedAt = 0;

  kept(channel?: string) {
    return this.all.filter((message) => !message.lost && (channel ?? message.channel) === message.channel);
  }

  drop(message) {
    message.lost = true;
    if (this.kept(message.channel).length === 0) this.emptiedAt = Math.max(this.emptiedAt, message.sequence);
  }

  add(message, { count, size }) {
    this.all.push(message);
    if (this.kept(message.channel).length > count) this.drop(this.kept(message.channel)[0]);
    while (this.kept().reduce((sum, { packet }) => sum + packet.text.length + 301, 0) > size) this.drop(this.kept()[0]);
  }
}

test('replays exactly what was missed, or says that it cannot', () => {
  const property = fc.property(limits, fc.array(step, { maxLength: 40, size: 'max' }), (bounds, steps) => {
    const buffer = new ReplayBuffer(bounds, 0);
    const model = new Model();
    let now = 0;
    for (const { channel, length, wait, expire, asked } of steps) {
      const sequence = model.all.length + 1;
      const packet = { text: 'x'.repeat(length), isJson: false, id: String(sequence) };
      buffer.add(channel, packet, sequence, now);
      model.add({ channel, packet, sequence, at: now }, bounds);
      now += wait;
      if (expire) {
        buffer.expire(now);
        for (const message of model.kept()) if (now - message.at > bounds.age) model.drop(message);
      }
      expect(buffer.channels).toBe(new Set(model.kept().map((message) => message.channel)).size);

      for (let from = 0; from <= sequence; from++) {
        const missed = model.all.filter((message) => message.sequence > from && asked.includes(message.channel));
        const replayed = buffer
          .after(from, asked)
          ?.map(({ id }) => id)
          .join();
        if (replayed === undefined && from < model.emptiedAt) continue;
        const lost = missed.some((message) => message.lost);
        expect(replayed).toBe(lost ? undefined : missed.map((message) => message.sequence).join());
      }
    }
  });
  fc.assert(property, { seed: 20_260_301, numRuns: 150 });
});
