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
