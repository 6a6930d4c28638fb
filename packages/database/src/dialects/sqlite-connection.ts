import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely';
import { rollBack, whenUnlocked, type SqliteDatabase, type SqliteStatement, type SqliteValue } from '#sqlite';
import { toDate, toInteger } from './values.js';

export class SqliteConnection implements DatabaseConnection {
  #transaction: 'read' | 'write' | undefined;

  constructor(
    private readonly database: SqliteDatabase,
    /** How long to wait for another process's lock. */
    private readonly patience: number,
  ) {}

  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    // A prepared statement would silently leave out all but the first.
    if (isScript(sql)) return this.#runScript(sql, parameters);
    return whenUnlocked(() => {
      const values = parameters as SqliteValue[];
      const statement = this.#prepare(sql);
      const columns = statement.columns();
      if (columns.length > 0) return { rows: statement.all(...values).map(rowReader<R>(columns)) };
      const { changes, lastInsertRowid } = statement.run(...values);
      return { rows: [], numAffectedRows: BigInt(changes), insertId: changes ? BigInt(lastInsertRowid) : undefined };
    }, this.patience);
  }

  async *streamQuery<R>({ sql, parameters }: CompiledQuery): AsyncIterableIterator<QueryResult<R>> {
    const statement = await whenUnlocked(() => this.#prepare(sql), this.patience);
    const read = rowReader<R>(statement.columns());
    for (const row of statement.iterate(...(parameters as SqliteValue[]))) yield { rows: [read(row)] };
  }

  began(readOnly: boolean): void {
    this.#transaction = readOnly ? 'read' : 'write';
    if (readOnly) this.database.exec('PRAGMA query_only = ON');
  }

  /** Rolls back what has not been committed. */
  end(): void {
    if (this.database.isTransaction) rollBack(this.database);
    if (this.#transaction === 'read') this.database.exec('PRAGMA query_only = OFF');
    this.#transaction = undefined;
  }

  close(): void {
    try {
      // @photostructure/sqlite closes only when its statements are collected, so the last writes would stay in the log.
      this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } finally {
      this.database.close();
    }
  }

  #prepare(sql: string): SqliteStatement {
    this.#checkTransaction();
    const statement = this.database.prepare(sql);
    statement.setReadBigInts(true);
    return statement;
  }

  #runScript(sql: string, parameters: readonly unknown[]): QueryResult<never> {
    if (parameters.length > 0) throw new Error('A query with parameters must be a single statement');
    this.#checkTransaction();
    this.database.exec(sql);
    return { rows: [] };
  }

  #checkTransaction(): void {
    if (!this.#transaction || this.database.isTransaction) return;
    throw new Error('The database rolled this transaction back after an earlier error');
  }
}

function isScript(sql: string): boolean {
  return sql.includes(';') && /;\s*[^\s;]/.test(sql.replace(/'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[^]*?\*\//g, ' '));
}

/** SQLite has no booleans or dates, so a column's declared type says what its values stand for. */
function rowReader<R>(columns: ReturnType<SqliteStatement['columns']>): (row: unknown) => R {
  const readers = [...new Map(columns.map(({ name, type }) => [name, valueReader(type ?? '')]))];
  return (stored) => {
    const row: Record<string, unknown> = { ...(stored as object) };
    for (const [name, read] of readers) row[name] = read(row[name]);
    return row as R;
  };
}

function valueReader(type: string): (value: unknown) => unknown {
  if (/^bool/i.test(type)) return (value) => (typeof value === 'bigint' ? value !== 0n : plain(value));
  if (/^(?:timestamp|datetime)/i.test(type))
    return (value) => (typeof value === 'string' ? toDate(value) : plain(value));
  return plain;
}

function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return toInteger(value);
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : value;
}
