import type { Redis } from 'ioredis';
import { openSqlite } from '#sqlite';
import { queryPostgres } from '../support/postgres.js';

export async function runSqlite(file: string, statements: string) {
  const database = await openSqlite({ url: `sqlite:${file}`, root: '/', neededBy: 'The test' });
  try {
    database.exec(statements);
  } finally {
    database.close();
  }
}

const CONTENTS = {
  string: async (redis, key) => [['SET', key, await redis.get(key)]],
  list: async (redis, key) => [['RPUSH', key, ...(await redis.lrange(key, 0, -1))]],
  set: async (redis, key) => [['SADD', key, ...(await redis.smembers(key))]],
  hash: async (redis, key) => [['HSET', key, ...Object.entries(await redis.hgetall(key)).flat()]],
  zset: async (redis, key) => {
    const members = await redis.zrange(key, 0, -1);
    return Promise.all(members.map(async (member) => ['ZADD', key, await redis.zscore(key, member), member]));
  },
  stream: async (redis, key) => (await redis.xrange(key, '-', '+')).map(([id, fields]) => ['XADD', key, id, ...fields]),
};

/** The commands that make the keys again, less BullMQ's log of events and what expires within hours, as locks do. */
export async function dumpRedis(redis: Redis) {
  const commands = [];
  for (const key of (await redis.keys('*')).sort()) {
    const ttl = await redis.pttl(key);
    if (key.endsWith(':events') || (ttl !== -1 && ttl < 7_200_000)) continue;
    commands.push(...(await CONTENTS[await redis.type(key)](redis, key)));
    if (ttl > 0) commands.push(['PEXPIRE', key, ttl]);
  }
  return commands;
}

export async function restoreRedis(redis: Redis, commands) {
  for (const [name, ...args] of commands) await redis.call(name, ...args);
}

/** Each row of a queue's schema as `[table, row]`. BullMQ makes and upgrades the tables themselves. */
export async function dumpPostgres(schema: string) {
  const tables = await queryPostgres(`SELECT tablename FROM pg_tables WHERE schemaname = '${schema}' ORDER BY 1`);
  const rows = [];
  for (const { tablename } of tables.filter(({ tablename }) => !/migration|^event$|^tenon_board$/.test(tablename))) {
    const found = await queryPostgres(`SELECT to_jsonb(t) AS row FROM ${schema}.${tablename} t`);
    rows.push(...found.map(({ row }) => [tablename, row]));
  }
  return rows;
}

export async function restorePostgres(schema: string, rows) {
  const tables = new Set(rows.map(([table]) => `${schema}.${table}`));
  const inserts = rows.map(([table, row]) => {
    const columns = Object.keys(row)
      .map((name) => `"${name}"`)
      .join();
    return `INSERT INTO ${schema}.${table} (${columns}) OVERRIDING SYSTEM VALUE
      SELECT ${columns} FROM jsonb_populate_record(NULL::${schema}.${table}, $row$${JSON.stringify(row)}$row$)`;
  });
  const sequences = `SELECT setval(format('%I.%I', schemaname, sequencename), 1000) FROM pg_sequences WHERE schemaname = '${schema}'`;
  await queryPostgres([`TRUNCATE ${[...tables].join()} CASCADE`, ...inserts, sequences].join(';'));
}
