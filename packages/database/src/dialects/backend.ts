import type { CompiledQuery, DatabaseConnection, Dialect, QueryResult } from 'kysely';

export type DialectName = 'sqlite' | 'postgres' | 'mysql';

export interface ConnectionSettings {
  readonly name: string;
  readonly url: string;
  readonly dialect: DialectName;
  /** The app's folder, for a relative path. */
  readonly root: string;
  readonly max: number;
  /** The longest wait for a connection or a SQLite lock, in milliseconds. */
  readonly timeout: number;
  /** The longest wait for a server's answer to a query, in milliseconds. */
  readonly queryTimeout: number | undefined;
}

/** Kysely's dialect for one kind of database, and what it takes to make that kind behave like the others. */
export interface Backend {
  readonly dialect: Dialect;
  /** Turns a parameter into what the driver binds. */
  bind(this: void, value: unknown): unknown;
  /** What has happened to the database, if the error is no fault of the query's. */
  outage(error: unknown): string | undefined;
  /** Whether the database answers this error by rolling back the whole transaction, and carries on outside one. */
  endsTransaction?(error: unknown): boolean;
  /** Adds to a query's error, or takes from it, before the caller sees it. */
  amend?(error: unknown, query: CompiledQuery, connection: DatabaseConnection): Promise<void>;
  /** Takes the place of the driver's own streaming. */
  stream?<R>(connection: DatabaseConnection, query: CompiledQuery, size: number): AsyncIterable<QueryResult<R>>;
}
