import { valueAt, type Table } from './toml/table.js';

/** Every `config/*.toml`, keyed by file name. `@Config` is the typed way. */
export class Configuration {
  // Private, so that logging a Configuration prints no secret.
  readonly #values: Table;

  /** @internal */
  constructor(values: Table) {
    this.#values = values;
  }

  /** The value at a path such as `'mail.port'`. */
  get<T = unknown>(path: string, fallback?: T): T {
    const value = valueAt(this.#values, path);
    return (value === undefined ? fallback : value) as T;
  }

  has(path: string): boolean {
    return valueAt(this.#values, path) !== undefined;
  }
}
