/** A dependency that is looked up on use, which lets two providers refer to each other. */
export class Lazy<T> {
  readonly #resolve: () => T;
  #value?: T;

  /** @internal */
  constructor(resolve: () => T) {
    this.#resolve = resolve;
  }

  get(): T {
    return (this.#value ??= this.#resolve());
  }
}
