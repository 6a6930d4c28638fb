import type { Duplex, Readable } from 'node:stream';
import type { MysqlPoolConnection } from 'kysely';
import type { PoolConnection, QueryValues } from 'mysql2';
import { cutAfter } from './query-timeout.js';

/** A connection of mysql2 as Kysely uses it: with a callback for a query, and with none for a stream. */
export function forKysely(connection: PoolConnection, queryTimeout: number | undefined): MysqlPoolConnection {
  const { stream: socket } = connection as unknown as { stream: Duplex };
  function query(sql: string, values: QueryValues, done?: (error: unknown, result: unknown) => void) {
    // A stream of rows goes at its reader's pace, so it has no timeout.
    if (!done) return { stream: () => rowsOf(connection, sql, values) };
    const spare = queryTimeout ? cutAfter(queryTimeout, socket) : undefined;
    return connection.query(sql, values, (error, result) => {
      spare?.();
      done(error, result);
    });
  }
  return { query, release: () => connection.release() } as MysqlPoolConnection;
}

/** mysql2 tells only the connection that it is lost, and leaves the stream waiting for ever. */
async function* rowsOf(connection: PoolConnection, sql: string, values: QueryValues): AsyncGenerator {
  let rows: Readable | undefined;
  let loss: Error | undefined;
  const lose = (error: Error) => {
    loss = error;
    rows?.destroy(error);
  };
  connection.on('error', lose);
  try {
    const query = connection.query(sql, values);
    if (loss) throw loss;
    // The query runs on after a reader has left, and unheard, its error would fail the connection's next query.
    yield* (rows = query.on('error', () => {}).stream());
  } finally {
    connection.off('error', lose);
  }
}
