/** Where an idle worker waits. A ring that comes while it is busy ends its next wait. */
export class Alarm {
  /** Hears that a wait has begun. */
  onWait = () => {};
  #wake: (() => void) | undefined;
  #missed = false;

  get waiting(): boolean {
    return this.#wake !== undefined;
  }

  async wait(milliseconds: number): Promise<void> {
    if (!this.#missed) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(() => this.ring(), milliseconds);
        this.#wake = () => {
          clearTimeout(timer);
          this.#wake = undefined;
          resolve();
        };
        this.onWait();
      });
    }
    this.#missed = false;
  }

  ring(): void {
    this.#missed = true;
    this.#wake?.();
  }
}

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
