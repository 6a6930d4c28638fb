import type { Logger } from '#core';
import type { SqliteConsumer } from './consumer.js';
import { sweep } from './retention.js';
import type { Store } from './store.js';

const POLL = 50;
const SWEEP = 60_000;

/** Tells the consumers of this process when the file has changed, and tidies it while there are any. */
export class Watcher {
  readonly #consumers = new Set<SqliteConsumer>();
  #timers: NodeJS.Timeout[] = [];
  #version: unknown;
  #closed = false;

  constructor(
    private readonly store: Store,
    private readonly logger: Logger,
  ) {}

  watch(consumer: SqliteConsumer): void {
    if (this.#consumers.add(consumer).size === 1) {
      this.#timers = [setInterval(() => this.#poll(), POLL), setInterval(() => this.#sweep(), SWEEP)];
      this.#sweep();
    }
    void consumer.stopped.then(() => {
      this.#consumers.delete(consumer);
      if (this.#consumers.size === 0) this.#timers.forEach(clearInterval);
      else this.recheck(consumer.plan.queue);
    });
  }

  wake(queues: ReadonlySet<string>): void {
    for (const consumer of this.#consumers) if (queues.has(consumer.plan.queue)) consumer.wake();
  }

  recheck(queue?: string): void {
    for (const consumer of this.#consumers) if (!queue || consumer.plan.queue === queue) consumer.recheck();
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#consumers].map((consumer) => consumer.abandon()));
  }

  /** The data version moves when another connection commits, and asking for it reads only shared memory. */
  #poll(): void {
    try {
      const { data_version } = this.store.sql('PRAGMA data_version').get() as { data_version: number };
      if (data_version === this.#version) return;
      this.#version = data_version;
      this.recheck();
    } catch {
      // If the trouble lasts, the consumers meet it too, and report it.
    }
  }

  #sweep(): void {
    sweep(this.store).catch((err: unknown) => {
      if (!this.#closed) this.logger.warn({ err }, 'Finished jobs could not be pruned');
    });
  }
}
