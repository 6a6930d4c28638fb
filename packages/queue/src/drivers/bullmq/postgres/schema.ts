import type { Client } from 'pg';
import { NewerFormatError } from '#core';
import { FORMAT, type BullMq } from '../server.js';

const UNDEFINED_TABLE = '42P01';

/** Makes or upgrades BullMQ's tables and Tenon's. Where they are up to date, it needs no right to change them. */
export async function prepareSchema(bullmq: BullMq, client: Client, schema: string): Promise<void> {
  if (await isCurrent(bullmq, client, schema)) return;
  // Held until the connection ends, so processes that boot together take turns.
  await client.query('SELECT pg_advisory_lock(hashtext($1))', [`tenon queue ${schema}`]);
  if (await isCurrent(bullmq, client, schema)) return;
  await bullmq.runMigrations(client, schema);
  await client.query(`
    CREATE TABLE IF NOT EXISTS ${schema}.tenon_board (
      key text PRIMARY KEY, value text NOT NULL, expires_at timestamptz NOT NULL
    );
    CREATE TABLE IF NOT EXISTS ${schema}.tenon_format AS SELECT ${FORMAT} AS version`);
}

async function isCurrent(bullmq: BullMq, client: Client, schema: string): Promise<boolean> {
  try {
    const { rows } = await client.query<{ version: number }>(`SELECT version FROM ${schema}.tenon_format`);
    const found = rows[0]?.version ?? 0;
    if (found > FORMAT) throw new NewerFormatError('The queue in PostgreSQL', found, FORMAT);
    return (await bullmq.assertSchemaCompatibility(client, schema)) >= bullmq.LATEST_SCHEMA_VERSION;
  } catch (error) {
    if ((error as { code?: string }).code === UNDEFINED_TABLE) return false;
    throw error;
  }
}
