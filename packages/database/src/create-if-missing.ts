import type { Kysely, RawBuilder } from 'kysely';

/** Runs a `CREATE … IF NOT EXISTS`. On PostgreSQL the loser of two at once fails, when the winner has committed. */
export async function createIfMissing<Tables>(db: Kysely<Tables>, statement: RawBuilder<unknown>): Promise<void> {
  await statement.execute(db).catch(() => statement.execute(db));
}
