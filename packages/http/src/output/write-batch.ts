import type { ServerResponse } from 'node:http';
import { setImmediate } from 'node:timers';

/** How long, in milliseconds, an answer waits for others before the next one takes it along. */
const MAX_WAIT = 1;

/**
 * Holds back the answers of one turn of the event loop, and sends them one after another at its end. Going to and fro
 * between JavaScript and the kernel for each request costs about a fifth of a busy server's time.
 */
export class WriteBatch {
  #held: ServerResponse[] = [];
  #since = 0;

  /** Ends a response with this payload, in this turn of the event loop. */
  end(raw: ServerResponse, payload: string | Uint8Array): void {
    // `end(payload)` adds an empty chunk, which turns one plain write into a slower gathered one.
    raw.cork();
    if (payload.length > 0) raw.write(payload);

    const now = performance.now();
    if (this.#held.push(raw) === 1) {
      this.#since = now;
      setImmediate(this.#flush);
    } else if (now - this.#since > MAX_WAIT) this.#flush();
  }

  readonly #flush = (): void => {
    const held = this.#held;
    this.#held = [];
    for (const raw of held) {
      raw.uncork();
      raw.end();
    }
  };
}
