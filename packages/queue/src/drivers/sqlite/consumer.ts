import { randomInt } from 'node:crypto';
import type { Logger } from '#core';
import type { Attempt, ClaimedJob, Consumer, WorkPlan } from '../driver.js';
import { Handicap } from '../handicap.js';
import { advance } from './advance.js';
import { claim, nextChance, type ClaimedRow } from './claim.js';
import { finish, type Ended } from './finish.js';
import { broken, renew, update, type Lease } from './leases.js';
import { noteRetention, prune } from './retention.js';
import type { Store } from './store.js';

/** The pause after the file could not be written. */
const RETRY = 500;

/** Works one queue. Each step is one commit, which stores the outcomes so far, renews the leases and claims more. */
export class SqliteConsumer implements Consumer {
  readonly stopped: Promise<void>;
  readonly #running = new Map<Lease, Attempt>();
  readonly #ended: Ended[] = [];
  readonly #handicap = new Handicap();
  #renewAt = 0;
  #changed = false;
  #stopping = false;
  #abandoned = false;
  #failing = false;
  #wake: (() => void) | undefined;

  constructor(
    private readonly store: Store,
    readonly plan: WorkPlan,
    private readonly start: (job: ClaimedJob) => Attempt,
    private readonly logger: Logger,
  ) {
    this.stopped = this.#work();
  }

  /** There may be new work. */
  wake(): void {
    this.#wake?.();
  }

  /** Someone else has written, and may have taken or cancelled a job that runs here. */
  recheck(): void {
    this.#changed = true;
    this.wake();
  }

  stop(): Promise<void> {
    this.#stopping = true;
    this.wake();
    return this.stopped;
  }

  /** Stops without waiting for attempts, whose jobs come back when their leases run out. */
  abandon(): Promise<void> {
    this.#abandoned = true;
    return this.stop();
  }

  async #work(): Promise<void> {
    for (let first = true; !this.#isDone();) {
      try {
        if (this.#changed) this.#interruptBroken();
        const wait = first || this.#ended.length > 0 ? 0 : this.#idleTime();
        if (this.#isDone()) break;
        if (wait > 0) await this.#sleep(wait);
        else await this.#step();
        first = this.#failing = false;
      } catch (err) {
        if (!this.#failing)
          this.logger.error({ err, queue: this.plan.queue }, 'The queue cannot be worked, and will be tried again');
        this.#failing = true;
        if (this.#stopping) this.#ended.length = 0;
        if (!this.#isDone()) await this.#sleep(RETRY);
      }
    }
    for (const attempt of this.#running.values()) attempt.interrupt('lost');
  }

  #isDone(): boolean {
    return this.#stopping && this.#ended.length === 0 && (this.#abandoned || this.#running.size === 0);
  }

  #idleTime(): number {
    const now = Date.now();
    const isFull = this.#stopping || this.#running.size >= this.plan.concurrency;
    const chance = isFull ? Infinity : nextChance(this.store, this.plan, now);
    const claimAt = chance > now ? chance + this.#handicap.delay : chance;
    return Math.min(claimAt, this.#running.size > 0 ? this.#renewAt : Infinity) - now;
  }

  /** Never for long, since the clock can be set. */
  #sleep(time: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.min(time, 5000));
      this.#wake = () => {
        this.#wake = undefined;
        clearTimeout(timer);
        resolve();
      };
    });
  }

  async #step(): Promise<void> {
    const { store, plan } = this;
    const token = randomInt(2 ** 48 - 1);
    const { stored, renewedAt, rows } = await store.write(() => {
      const now = Date.now();
      const renews = now >= this.#renewAt;
      if (renews) renew(store, plan, this.#running.keys(), now);
      finish(store, plan.queue, this.#ended, now);
      noteRetention(store, plan);
      prune(store, plan.queue, plan.keep, now);
      advance(store, plan.queue, now);
      const rows = this.#stopping ? [] : claim(store, plan, token, plan.concurrency - this.#running.size, now);
      return { stored: this.#ended.length, renewedAt: renews && now, rows };
    });
    this.#ended.splice(0, stored);
    if (renewedAt) {
      this.#renewAt = renewedAt + plan.lease / 3;
      this.#changed = true;
    }
    for (const row of rows) this.#begin(row, token);
  }

  #begin([seq, id, name, payload, terms, attempts, dueAt, saved]: ClaimedRow, token: number): void {
    const { store } = this;
    const lease = { seq, token };
    if (this.#stopping) return void this.#ended.push([lease, { kind: 'released', runAt: 0 }]);
    const attempt = this.start({
      id,
      queue: this.plan.queue,
      name,
      payload,
      terms,
      attempts,
      dueAt,
      saved: saved ?? undefined,
      update: async (change) => {
        if (await store.write(() => update(store, lease, change))) return;
        this.recheck();
        throw new Error(`The lease of the job ${id} was lost`);
      },
    });
    this.#running.set(lease, attempt);
    void attempt.outcome.then((outcome) => {
      this.#handicap.note(outcome);
      if (this.#running.delete(lease)) this.#ended.push([lease, outcome]);
      this.wake();
    });
  }

  #interruptBroken(): void {
    this.#changed = false;
    const held = [...this.#running.keys()];
    for (const [lease, reason] of held.length > 0 ? broken(this.store, this.plan.queue, held) : []) {
      const attempt = this.#running.get(lease)!;
      this.#running.delete(lease);
      attempt.interrupt(reason);
    }
  }
}
