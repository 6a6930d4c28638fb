import { toMilliseconds, type Duration } from '#core';

export interface WaitOptions {
  /** Default: 5 s. */
  timeout?: Duration;
}

/** Holds what a connection has received until a test asks for it. */
export class Inbox<T> {
  readonly #items: T[] = [];
  readonly #waiting = new Set<() => void>();
  #ended = false;

  push(item: T): void {
    this.#items.push(item);
    for (const wake of this.#waiting) wake();
  }

  end(): void {
    this.#ended = true;
    for (const wake of this.#waiting) wake();
  }

  /** The oldest item that has not been taken, and that matches. */
  async next(options?: WaitOptions, matches: (item: T) => boolean = () => true): Promise<T> {
    const take = () => {
      const index = this.#items.findIndex(matches);
      if (index >= 0) return this.#items.splice(index, 1);
      return this.#ended ? [] : undefined;
    };
    const [item] = await this.#until(take, 'a message', options);
    if (item === undefined) throw new Error('The connection ended with no further message');
    return item;
  }

  /** Waits for the end, and gives all that has not been taken. */
  rest(options?: WaitOptions): Promise<T[]> {
    return this.#until(() => (this.#ended ? this.#items.splice(0) : undefined), 'the connection to end', options);
  }

  #until(take: () => T[] | undefined, what: string, { timeout = '5s' }: WaitOptions = {}): Promise<T[]> {
    const late = new Error(`Waited ${toMilliseconds(timeout)} ms for ${what}`);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.#waiting.delete(check) && reject(late), toMilliseconds(timeout));
      const check = () => {
        const taken = take();
        if (!taken) return;
        clearTimeout(timer);
        this.#waiting.delete(check);
        resolve(taken);
      };
      this.#waiting.add(check);
      check();
    });
  }
}
