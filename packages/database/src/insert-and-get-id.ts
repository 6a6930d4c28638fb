import { sql, type InsertQueryBuilder, type InsertResult } from 'kysely';

/** Inserts one row and gives its auto-incremented key, on MySQL too, which has no RETURNING. */
export async function insertAndGetId<Tables, Table extends keyof Tables>(
  query: InsertQueryBuilder<Tables, Table, InsertResult>,
  column = 'id',
): Promise<number> {
  // A builder keeps its dialect to itself, but only MySQL's quotes names with backticks.
  const isMysql = /["`]/.exec(query.compile().sql)?.[0] === '`';
  const id = isMysql
    ? (await query.executeTakeFirst()).insertId
    : (await query.returning(sql.id(column).as('id')).$castTo<{ id: number | bigint }>().execute())[0]?.id;
  if (id === undefined) throw new Error('The insert generated no id: it added no row, or the key is not automatic');
  if (Number.isSafeInteger(Number(id))) return Number(id);
  throw new RangeError(`The row was inserted, but its id, ${id}, is not an integer that a number can hold`);
}
