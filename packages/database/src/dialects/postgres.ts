import { randomUUID } from 'node:crypto';
import {
  CompiledQuery,
  PostgresDialect,
  type DatabaseConnection,
  type PostgresPool,
  type PostgresPoolClient,
  type QueryResult,
} from 'kysely';
import type { Pool } from 'pg';
import { loadPeer } from '#core';
import type { Backend, ConnectionSettings } from './backend.js';
import { cutAfter } from './query-timeout.js';
import { toDate, toInteger } from './values.js';

export function postgresBackend(settings: ConnectionSettings): Backend {
  return {
    dialect: new PostgresDialect({ pool: () => openPool(settings) }),
    // pg would write local time, and a TIMESTAMP column ignores the offset.
    bind: (value) => (value instanceof Date ? value.toISOString() : value),
    outage: (error) => (isLost(error as NodeJS.ErrnoException) ? 'lost its connection' : undefined),
    stream,
  };
}

function isLost({ code, message }: NodeJS.ErrnoException): boolean {
  if (code) return ['57P01', '57P02', 'ECONNRESET', 'EPIPE', 'ETIMEDOUT'].includes(code);
  return /^(?:Connection terminated|Client has encountered a connection error)/.test(message);
}

async function openPool({ url, max, timeout, queryTimeout }: ConnectionSettings): Promise<PostgresPool> {
  const { default: pg } = await loadPeer('pg', 'DatabaseModule', () => import('pg'));
  const { INT8, DATE, TIMESTAMP } = pg.types.builtins;
  const types = new pg.TypeOverrides();
  types.setTypeParser(INT8, toInteger);
  types.setTypeParser(DATE, String);
  types.setTypeParser(TIMESTAMP, toDate);
  const pool = new pg.Pool({
    connectionString: url,
    max,
    types,
    connectionTimeoutMillis: timeout,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    onConnect: (client) => client.query("SET TIME ZONE 'UTC'"),
  });
  // Unheard, the error of a dropped connection ends the process. The pool discards it, and its query fails by itself.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  return queryTimeout ? withQueryTimeout(pool, queryTimeout) : pool;
}

function withQueryTimeout(pool: Pool, queryTimeout: number): PostgresPool {
  return {
    end: () => pool.end(),
    async connect() {
      const client = await pool.connect();
      const query = (sql: string, values: unknown[]) =>
        client.query(sql, values).finally(cutAfter(queryTimeout, client.connection.stream));
      return { query, release: (destroy?: boolean) => client.release(destroy) } as unknown as PostgresPoolClient;
    },
  };
}

/** A cursor in SQL spares the user the package pg-cursor, which Kysely's own streaming needs. */
async function* stream<R>(connection: DatabaseConnection, query: CompiledQuery, size: number) {
  const cursor = `stream_${randomUUID().replaceAll('-', '')}`;
  await connection.executeQuery({ ...query, sql: `DECLARE ${cursor} NO SCROLL CURSOR WITH HOLD FOR ${query.sql}` });
  try {
    const fetch = CompiledQuery.raw(`FETCH ${Math.max(Math.trunc(size), 1)} FROM ${cursor}`);
    for (let chunk: QueryResult<R>; (chunk = await connection.executeQuery<R>(fetch)).rows.length > 0;) yield chunk;
  } finally {
    // It fails only where the cursor has gone with its transaction or its connection.
    await connection.executeQuery(CompiledQuery.raw(`CLOSE ${cursor}`)).catch(() => {});
  }
}
