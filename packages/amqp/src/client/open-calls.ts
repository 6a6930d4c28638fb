import { BuiltIn } from '#core';

/** Which queues this process is waiting on for a reply. */
@BuiltIn()
export class OpenCalls {
  onChange: ((queue: string) => void) | undefined;
  readonly #counts = new Map<string, number>();

  has(queue: string): boolean {
    return this.#counts.has(queue);
  }

  count(queue: string, change: 1 | -1): void {
    const count = (this.#counts.get(queue) ?? 0) + change;
    if (count > 0) this.#counts.set(queue, count);
    else this.#counts.delete(queue);
    this.onChange?.(queue);
  }
}
