import type { WorkPlan } from '../driver.js';
import { escapeName } from './job-format.js';
import type { Server } from './server.js';

const LONGEST_REST = 60_000;

/** Deletes finished jobs in batches. BullMQ's `removeOnComplete` would read every kept row for each job on PostgreSQL. */
export class Pruner {
  #finished = false;
  #dueAt = 0;
  #pruning: Promise<void> | undefined;

  constructor(
    private readonly server: Server,
    private readonly plan: WorkPlan,
    private readonly onError: (error: unknown) => void,
  ) {}

  noteFinished(): void {
    this.#finished = true;
  }

  /** Prunes if a job has finished since the last time, or if kept ones may have grown too old. */
  tick(): void {
    if (this.#pruning || (!this.#finished && performance.now() < this.#dueAt)) return;
    this.#pruning = this.#prune()
      .catch(this.onError)
      .finally(() => (this.#pruning = undefined));
  }

  async finish(): Promise<void> {
    await this.#pruning;
    if (this.#finished) await this.#prune().catch(this.onError);
  }

  async #prune(): Promise<void> {
    const { completed, dead } = this.plan.keep;
    const queue = escapeName(this.plan.queue);
    this.#finished = false;
    this.#dueAt = performance.now() + Math.min(completed.age, dead.age, LONGEST_REST);
    await Promise.all([
      this.server.prune(queue, 'completed', completed),
      this.server.prune(queue, 'dead', dead),
      this.server.prune(queue, 'cancelled', dead),
    ]);
  }
}
