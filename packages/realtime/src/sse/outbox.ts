import { BuiltIn } from '#core';
import { encodingOnce } from '../channels/packet.js';
import { toFrame } from './frame.js';

/** Gathers the writes of one tick, so that each socket gets one, and sockets with the same frames share their bytes. */
@BuiltIn()
export class Outbox {
  readonly frameOf = encodingOnce(toFrame);
  #due: { flush(): void }[] = [];
  #lastFrames: readonly string[] = [];
  #lastBytes = Buffer.alloc(0);

  schedule(stream: { flush(): void }): void {
    if (this.#due.push(stream) === 1) process.nextTick(this.#flushAll);
  }

  bytesOf(frames: readonly string[]): Buffer {
    const last = this.#lastFrames;
    if (frames.length !== last.length || frames.some((frame, index) => frame !== last[index])) {
      this.#lastFrames = frames;
      this.#lastBytes = Buffer.from(frames.join(''));
    }
    return this.#lastBytes;
  }

  readonly #flushAll = () => {
    const due = this.#due;
    this.#due = [];
    for (const stream of due) stream.flush();
    this.bytesOf([]);
  };
}
