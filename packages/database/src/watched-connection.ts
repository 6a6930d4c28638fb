import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely';
import type { Backend } from './dialects/backend.js';
import { checkParameter } from './dialects/values.js';

/** What a connection needs of the driver that lends it. */
export interface Lender {
  readonly backend: Backend;
  /** How many of its connections are waiting for the database. */
  running: number;
  /** The error for the caller, given the driver's. */
  explain(error: unknown): unknown;
  report(query: CompiledQuery, duration: number, error: unknown): void;
}

/** One loan of a connection. It checks each query's parameters, times it and explains its error. */
export class WatchedConnection implements DatabaseConnection {
  transaction: 'open' | 'rolled back' | undefined;
  /** Called once the open transaction has committed. */
  readonly afterCommit = new Set<() => unknown>();

  constructor(
    readonly inner: DatabaseConnection,
    private readonly lender: Lender,
  ) {}

  async executeQuery<R>(query: CompiledQuery): Promise<QueryResult<R>> {
    const bound = this.#bind(query);
    const start = performance.now();
    let failure: unknown;
    this.lender.running++;
    try {
      return await this.inner.executeQuery<R>(bound);
    } catch (error) {
      throw (failure = await this.#failed(error, query));
    } finally {
      this.lender.running--;
      this.lender.report(query, performance.now() - start, failure);
    }
  }

  async *streamQuery<R>(query: CompiledQuery, size = 100): AsyncIterableIterator<QueryResult<R>> {
    const bound = this.#bind(query);
    const start = performance.now();
    let failure: unknown;
    try {
      yield* this.lender.backend.stream?.<R>(this.inner, bound, size) ?? this.inner.streamQuery<R>(bound, size);
    } catch (error) {
      throw (failure = await this.#failed(error, query));
    } finally {
      this.lender.report(query, performance.now() - start, failure);
    }
  }

  /** What follows a caught error must not be committed without what came before it. */
  checkTransaction(): void {
    if (this.transaction !== 'rolled back') return;
    throw new Error('The database rolled this transaction back after an earlier error');
  }

  #bind(query: CompiledQuery): CompiledQuery {
    this.checkTransaction();
    const { bind } = this.lender.backend;
    return { ...query, parameters: query.parameters.map((value) => bind(checkParameter(value))) };
  }

  async #failed(error: unknown, query: CompiledQuery): Promise<unknown> {
    const { backend } = this.lender;
    if (this.transaction && backend.endsTransaction?.(error)) this.transaction = 'rolled back';
    await backend.amend?.(error, query, this.inner);
    return this.lender.explain(error);
  }
}
