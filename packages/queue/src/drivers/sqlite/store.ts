import { setImmediate as nextTurn } from 'node:timers/promises';
import { rollBack, sqliteTrouble, whenUnlocked, type SqliteDatabase, type SqliteStatement } from '#sqlite';

/** How long a call waits for another process to let go of the file. */
const PATIENCE = 4000;

interface Write {
  work(): unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
  readonly deadline: number;
}

/** The connection to the file. All writes of one turn of the event loop share a commit. */
export class Store {
  readonly #statements = new Map<string, SqliteStatement>();
  #writes: Write[] = [];
  /** How many writes of a failed commit are still to be tried alone, so that only those at fault fail. */
  #suspects = 0;
  #flushing: Promise<void> | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly database: SqliteDatabase,
    readonly path: string,
  ) {}

  /** The statement for this text, prepared once. */
  sql(text: string): SqliteStatement {
    let statement = this.#statements.get(text);
    if (!statement) this.#statements.set(text, (statement = this.database.prepare(text)));
    return statement;
  }

  async read<T>(work: () => T): Promise<T> {
    try {
      return await whenUnlocked(() => (this.#checkOpen(), work()), PATIENCE);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  /** Resolves after the commit. `work` may be rolled back and run again, so it changes nothing but the database. */
  write<T>(work: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#checkOpen();
      this.#writes.push({ work, resolve, reject, deadline: performance.now() + PATIENCE });
      this.#flushing ??= this.#flush();
    });
  }

  /** Writes in portions, with room for other work between them, for as long as `work` says that there is more. */
  async writeAll(work: () => boolean): Promise<void> {
    while (await this.write(work));
  }

  close(): Promise<void> {
    return (this.#closing ??= Promise.resolve(this.#flushing).then(() => this.database.close()));
  }

  async #flush(): Promise<void> {
    do {
      await nextTurn();
      try {
        await whenUnlocked(() => this.#commitWaiting(), 100);
      } catch (error) {
        const now = sqliteTrouble(error) === 'locked' ? performance.now() : Infinity;
        for (const write of this.#writes) if (write.deadline <= now) write.reject(this.#explain(error));
        this.#writes = this.#writes.filter((write) => write.deadline > now);
      }
    } while (this.#writes.length > 0);
    this.#flushing = undefined;
  }

  /** Throws only if no transaction could begin. */
  #commitWaiting(): void {
    this.sql('BEGIN IMMEDIATE').run();
    const writes = this.#writes.splice(0, this.#suspects > 0 ? 1 : Infinity);
    if (this.#suspects > 0) this.#suspects--;
    try {
      const results = writes.map((write) => write.work());
      this.sql('COMMIT').run();
      writes.forEach((write, index) => write.resolve(results[index]));
    } catch (error) {
      rollBack(this.database);
      if (writes.length === 1) return writes[0]!.reject(this.#explain(error));
      this.#writes = writes;
      this.#suspects = writes.length;
    }
  }

  #checkOpen(): void {
    if (this.#closing) throw new Error('The queue is closed');
  }

  #explain(cause: unknown): unknown {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_SQLITE_ERROR') return cause;
    const why = {
      locked: `has been locked by another connection for ${PATIENCE / 1000} s`,
      full: 'cannot grow: the disk is full',
      other: `cannot be used: ${(cause as Error).message}`,
    }[sqliteTrouble(cause) ?? 'other'];
    return new Error(`The queue's file ${this.path} ${why}`, { cause });
  }
}
