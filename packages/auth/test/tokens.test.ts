import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { sql } from 'kysely';
import { Database, DatabaseModule } from 'tenonjs/database';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { startFixture } from '../../../test/support/process.js';
import { bootProblems, serve } from '../../../test/support/serve.js';
import { LastUse } from '../src/tokens/last-use.js';
import { authModule, site, Users } from './site.js';

const TABLE = 'personal_access_tokens';
const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

/** The column types that Laravel's schema builder gives Sanctum's migration. */
const LARAVEL = {
  sqlite: { id: 'integer primary key autoincrement not null', owner: 'integer', time: 'datetime' },
  postgres: { id: 'bigserial primary key', owner: 'bigint', time: 'timestamp(0) without time zone' },
  mysql: { id: 'bigint unsigned auto_increment primary key', owner: 'bigint unsigned', time: 'timestamp null' },
};

async function connect(url: string) {
  const { app } = await serve({ imports: [DatabaseModule] }, { env: { DATABASE_URL: url } });
  return app.get(Database);
}

function advance(milliseconds: number) {
  const now = Date.now() + milliseconds;
  const clock = vi.spyOn(Date, 'now').mockReturnValue(now);
  onTestFinished(() => clock.mockRestore());
}

for (const { name, available, create } of DATABASES) {
  describe.skipIf(!available)(`tokens on ${name}`, () => {
    it("makes Sanctum's format, stores only the digest, and finds what it made", async () => {
      const { tokens, db } = await site(await create());
      const made = await tokens.create('user', 7, { name: "Ada's 💻", abilities: ['a"b', 'c'], expiresIn: '9000d' });
      const [, id, random, checksum] = /^(\d+)\|([A-Za-z\d]{40})([\da-f]{8})$/.exec(made.plainText);
      expect(parseInt(checksum, 16)).toBe(crc32(random));
      expect(await db.selectFrom(TABLE).selectAll().execute()).toEqual([
        {
          id: Number(id),
          tokenable_type: 'user',
          tokenable_id: 7,
          name: "Ada's 💻",
          token: sha256(random + checksum),
          abilities: '["a\\"b","c"]',
          last_used_at: null,
          expires_at: made.token.expiresAt,
          created_at: made.token.createdAt,
          updated_at: made.token.createdAt,
        },
      ]);
      expect(await tokens.find(made.plainText)).toEqual(made.token);
    });

    it("lists and revokes one owner's tokens, and never another's", async () => {
      const { tokens, get } = await site(await create());
      const made = [];
      for (let n = 0; n < 3; n++) made.push(await tokens.create('user', 1));
      const [first, second] = made;
      const others = [await tokens.create('user', 2), await tokens.create('device', 1)];
      expect(await tokens.list('user', 1)).toEqual(made.map(({ token }) => token));

      for (const id of [others[0].token.id, others[1].token.id, 1e30, 1.5]) {
        expect(await tokens.revoke({ ...first.token, id })).toBe(false);
      }
      expect(await tokens.revoke(first.token)).toBe(true);
      await get('/me', first.plainText).expect(401);
      expect(await tokens.revokeAll('user', 1, { except: second.token.id })).toBe(1);
      await get('/me', second.plainText).expect(200);
      expect(await tokens.revokeAll('user', 1)).toBe(1);
      for (const { plainText, token } of others) expect(await tokens.find(plainText)).toEqual(token);
    });

    it('ends tokens at their expiry or at maxAge, and prunes them a day later', async () => {
      const { tokens, issue, get } = await site(await create(), {}, { maxAge: '10d' });
      const [brief, lasting] = [await issue({ expiresIn: '1h' }), await issue()];
      await get('/me', brief).expect(200);
      advance(3_600_000);
      await get('/me', brief).expect(401);
      await get('/me', lasting).expect(200);
      expect(await tokens.prune()).toBe(0);
      advance(10 * 86_400_000);
      await get('/me', lasting).expect(401);
      expect(await tokens.prune()).toBe(1);
      expect(await tokens.prune(0)).toBe(1);
    });

    it('answers 401 for every malformed or wrong token, and for an owner who is gone', async () => {
      const { tokens, issue, get, logs } = await site(await create());
      const valid = await issue();
      const [id, secret] = valid.split('|');
      const ids = ['', '0', '-1', '1.0', '1e0', '0x1', '2147483648', '9'.repeat(15), '9'.repeat(400), `${id} or 1=1`];
      const wrong = [
        ...ids.map((bad) => `${bad}|${secret}`),
        ...['', 'é', `${secret}x`, `${secret}|`, sha256(secret), 'x'.repeat(8000)].map((bad) => `${id}|${bad}`),
        '',
        secret,
        await issue({}, 'user', 404),
        await issue({}, 'device'),
      ];
      for (const token of wrong) {
        await get('/me', token).expect(401).expect('www-authenticate', 'Bearer error="invalid_token"');
      }
      for (const text of [`${id}\0|${secret}`, `${valid}\0`, `${valid}\n`])
        expect(await tokens.find(text)).toBe(undefined);
      expect(logs.filter(({ err }) => err)).toEqual([]);
    });

    it('writes the last use once a minute', async () => {
      const { app, tokens, issue, get } = await site(await create());
      const token = await issue();
      const use = async (after: number) => {
        advance(after);
        await Promise.all([get('/me', token).expect(200), get('/me', token).expect(200)]);
        await app.get(LastUse).onShutdown();
        return (await tokens.find(token)).lastUsedAt.getTime();
      };
      const first = await use(0);
      expect(first).toBe(Date.now());
      expect(await use(59_000)).toBe(first);
      expect(await use(1000)).toBe(first + 60_000);
    });

    it('serves requests when the last use cannot be written, and says so once', async () => {
      const { app, db, issue, get, logs } = await site(await create());
      const token = await issue();
      await db.schema.alterTable(TABLE).dropColumn('updated_at').execute();
      for (let n = 0; n < 3; n++) await get('/me', token).expect(200);
      await app.get(LastUse).onShutdown();
      expect(logs.filter(({ msg }) => msg.includes('could not be recorded'))).toHaveLength(1);
    });

    it('joins a transaction', async () => {
      const { tokens, db } = await site(await create());
      const { token } = await tokens.create('user', 1);
      const undone = db.transaction().execute(async (transaction) => {
        expect(await tokens.revokeAll('user', 1, { transaction })).toBe(1);
        await tokens.create('user', 1, { transaction });
        throw new Error('undo');
      });
      await expect(undone).rejects.toThrow('undo');
      expect(await tokens.list('user', 1)).toEqual([token]);
    });

    it('keeps ids past 2^53 and text ids exact', async () => {
      const big = await site(await create());
      const { plainText } = await big.tokens.create('user', 2n ** 53n + 1n);
      expect((await big.tokens.find(plainText)).ownerId).toBe(2n ** 53n + 1n);

      const { tokens, issue, get } = await site(await create(), {}, { ownerIds: 'text' });
      await get('/me', await issue({}, 'user', '007')).expect(200, { user: '007' });
      await issue({}, 'user', 'Ab');
      expect([await tokens.list('user', 7), await tokens.list('user', 'ab')]).toEqual([[], []]);
    });

    it('uses a table that Laravel wrote, as it is', async () => {
      const url = await create();
      const db = await connect(url);
      const { id, owner, time } = LARAVEL[db.dialect];
      const times = ['last_used_at', 'expires_at', 'created_at', 'updated_at'].map((column) => `${column} ${time}`);
      const columns = `id ${id}, tokenable_type varchar(255) not null, tokenable_id ${owner} not null,
        name varchar(255) not null, token varchar(64) not null unique, abilities text, ${times.join()}`;
      await sql.raw(`create table ${TABLE} (${columns})`).execute(db);
      const type = 'App\\Models\\User';
      const rows = [
        ['["*"]', null],
        ['["posts\\/write"]', '2037-01-02 03:04:05'],
        [null, null],
        ['{"1":"read"}', null],
        ['["*"]', '2024-01-02 03:04:05'],
      ].map(([abilities, expires_at], n) => ({
        tokenable_type: type,
        tokenable_id: 5,
        name: 'cli',
        token: sha256(`app_secret${n + 1}`),
        abilities,
        expires_at,
        created_at: '2023-06-07 08:09:10',
      }));
      await db.insertInto(TABLE).values(rows).execute();
      const layout = async () => (await db.introspection.getTables()).find((table) => table.name === TABLE);
      const before = await layout();

      const { tokens, issue, get } = await site(url, {}, { owners: { [type]: Users } });
      expect(await layout()).toEqual(before);
      expect(await tokens.list(type, 5)).toMatchObject([
        { abilities: ['*'], createdAt: new Date('2023-06-07T08:09:10Z') },
        { abilities: ['posts/write'], expiresAt: new Date('2037-01-02T03:04:05Z') },
        { abilities: [] },
        { abilities: ['read'] },
        { abilities: ['*'] },
      ]);
      await get('/me', '2|app_secret2').expect(200, { user: 5 });
      await get('/me', '5|app_secret5').expect(401);
      await get('/me', await issue({ expiresIn: '1h' }, type, 6)).expect(200, { user: 6 });
      expect(await tokens.prune()).toBe(1);
    });

    it('makes its table once when several apps boot together, and refuses a newer format', async () => {
      const url = await create();
      const apps = await Promise.all([site(url), site(url), site(url)]);
      await apps[1].get('/me', await apps[0].issue()).expect(200);
      const { db } = apps[2];
      expect(await db.selectFrom('tenon_auth_format').selectAll().execute()).toEqual([{ version: 1 }]);

      await db.updateTable('tenon_auth_format').set({ version: 2 }).execute();
      expect(await bootProblems({ imports: [authModule()] }, { env: { DATABASE_URL: url } })).toMatchObject([
        { code: 'TENON_BAD_TOKEN_TABLE', message: expect.stringContaining('format 2') },
      ]);
    });

    it('makes its table when two processes boot at the same moment', async () => {
      const url = await create();
      const nodes = [1, 2].map(() => startFixture('issues-token', { env: { DATABASE_URL: url } }));
      for (const node of nodes) await node.printed(/loaded/);
      for (const node of nodes) node.child.stdin.end();
      const issued = await Promise.all(nodes.map((node) => node.printed(/^\d+\|\w{48}$/m)));
      const { get } = await site(url);
      for (const [token] of issued) await get('/me', token).expect(200, { user: 1 });
      expect(await Promise.all(nodes.map((node) => node.exited))).toEqual([0, 0]);
    }, 60_000);

    it('names the column that an old table lacks', async () => {
      const url = await create();
      await (await site(url)).db.schema.alterTable(TABLE).dropColumn('expires_at').execute();
      expect(await bootProblems({ imports: [authModule()] }, { env: { DATABASE_URL: url } })).toMatchObject([
        { code: 'TENON_BAD_TOKEN_TABLE', message: 'The table lacks the columns expires_at.' },
      ]);
    });
  });
}

it('refuses what the table cannot hold, before any database sees it', async () => {
  const { tokens } = await site('sqlite::memory:');
  await expect(tokens.create('admin', 1)).rejects.toThrow(
    '"admin" is not among the owners of AuthModule (user, device)',
  );
  await expect(tokens.revokeAll('user', '7abc')).rejects.toThrow("set ownerIds: 'text'");
  await expect(tokens.create('user', undefined)).rejects.toThrow('not undefined');
  await expect(tokens.create('user', 1, { expiresIn: Infinity })).rejects.toThrow('Leave it out');
  for (const options of [
    { name: 'x'.repeat(256) },
    { name: '\0' },
    { abilities: '*' },
    { abilities: ['x'.repeat(7e4)] },
  ]) {
    const errors = [{ path: Object.keys(options)[0] }];
    await expect(tokens.create('user', 1, options)).rejects.toMatchObject({ status: 422, errors });
  }
  expect(await tokens.list('user', 1)).toEqual([]);
});

it('keeps tokens on a named connection', async () => {
  const imports = [DatabaseModule.configure({ connections: { accounts: 'sqlite::memory:' } })];
  const { db, issue } = await site('sqlite::memory:', { imports }, { connection: 'accounts' });
  await issue();
  expect(await db.on('accounts').selectFrom(TABLE).select('id').execute()).toEqual([{ id: 1 }]);
  expect(await db.introspection.getTables()).toEqual([]);
});
