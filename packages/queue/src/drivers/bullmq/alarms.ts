import type { Alarm } from '#core';

/** The alarms of one process, by queue. */
export class Alarms {
  readonly #byQueue = new Map<string, Set<Alarm>>();

  get size(): number {
    return this.#byQueue.size;
  }

  /** The queues that have an idle worker. */
  get idle(): string[] {
    return [...this.#byQueue].filter(([, alarms]) => [...alarms].some(({ waiting }) => waiting)).map(([name]) => name);
  }

  add(queue: string, alarm: Alarm): () => void {
    const alarms = this.#byQueue.get(queue) ?? new Set();
    this.#byQueue.set(queue, alarms.add(alarm));
    return () => {
      if (alarms.delete(alarm) && alarms.size === 0) this.#byQueue.delete(queue);
    };
  }

  ring(queue: string): void {
    for (const alarm of this.#byQueue.get(queue) ?? []) alarm.ring();
  }
}
