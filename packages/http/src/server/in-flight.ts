import type { HttpContext } from '../context.js';

/** How often deadlines are checked. One timer for all requests costs less than one each. */
const SWEEP = 50;

/** An upload earns a fresh deadline with each step of this size, so a steady one lives and a trickle does not. */
const PROGRESS = 256 * 1024;

interface Clock {
  deadline: number;
  received: number;
}

/** The requests that outlived the tick they arrived in: the only ones that can time out or hold up a shutdown. */
export class InFlight {
  /** Waiting for their answer. A request gets its clock at the first sweep that sees it, which most never meet. */
  readonly #waiting = new Map<HttpContext, Clock | undefined>();
  /** Answered, but still sending or cleaning up. */
  #finishing = 0;
  #timer: NodeJS.Timeout | undefined;
  readonly #expire: (ctx: HttpContext) => void;

  constructor(expire: (ctx: HttpContext) => void) {
    this.#expire = expire;
  }

  get size(): number {
    return this.#waiting.size + this.#finishing;
  }

  /** Starts the clock of a request. */
  wait(ctx: HttpContext): void {
    this.#waiting.set(ctx, undefined);
    this.#timer ??= setInterval(() => this.#sweep(), SWEEP).unref();
  }

  /** Stops the clock. False if the request has timed out, and so has had its answer. */
  arrive(ctx: HttpContext): boolean {
    return this.#waiting.delete(ctx);
  }

  /** Counts work that has no deadline. It must not reject. */
  finish(work: Promise<unknown>): void {
    this.#finishing++;
    void work.then(this.#finished);
  }

  abortAll(reason: unknown): void {
    for (const ctx of this.#waiting.keys()) ctx.abort(reason);
  }

  readonly #finished = () => this.#finishing--;

  #sweep(): void {
    const now = performance.now();
    for (const [ctx, clock] of this.#waiting) {
      const { timeout } = ctx.route;
      if (timeout === 0 || ctx.response.raw.headersSent) continue;
      const received = ctx.request.raw.socket?.bytesRead ?? 0;
      if (!clock || received - clock.received >= PROGRESS) {
        this.#waiting.set(ctx, { deadline: now + timeout, received });
      } else if (now >= clock.deadline) {
        this.#waiting.delete(ctx);
        this.#expire(ctx);
      }
    }
    if (this.#waiting.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
