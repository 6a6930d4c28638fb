import type { Board } from '../../driver.js';
import type { PostgresLink } from './postgres-link.js';

const SET = `
  WITH expired AS (
    DELETE FROM tenon_board WHERE key IN (
      SELECT key FROM tenon_board WHERE expires_at < now() - interval '1 minute' AND key <> $1 FOR UPDATE SKIP LOCKED
    )
  )
  INSERT INTO tenon_board VALUES ($1, $2, now() + $3 * interval '1 millisecond')
  ON CONFLICT (key) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at`;

export function postgresBoard(link: PostgresLink): Board {
  async function read(condition: string, key: string): Promise<string[]> {
    const sql = `SELECT value FROM tenon_board WHERE ${condition} AND expires_at > now() ORDER BY key`;
    return (await link.query<{ value: string }>(sql, key)).map(({ value }) => value);
  }
  return {
    async set(key, value, ttl) {
      await link.query(SET, key, value, ttl);
    },
    get: async (key) => (await read('key = $1', key))[0],
    values: (prefix) => read('starts_with(key, $1)', prefix),
    async delete(key) {
      await link.query('DELETE FROM tenon_board WHERE key = $1', key);
    },
  };
}
