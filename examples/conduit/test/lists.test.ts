import { describe, expect, test } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { openConduit, times } from './conduit.js';

for (const database of DATABASES) {
  describe.skipIf(!database.available)(`lists on ${database.name}`, () => {
    test('are filtered, paged and newest first', async () => {
      const { visitor, signUp } = await openConduit(database);
      const [ann, bob] = [await signUp('ann'), await signUp('bob')];
      const first = await ann.write({ title: '1', tagList: ['a', 'b'] });
      await bob.write({ title: '2', tagList: ['a'] });
      await ann.write({ title: '3' });
      await bob.post(`/articles/${first.slug}/favorite`).expect(200);
      await bob.post('/profiles/ann/follow').expect(200);

      for (const [query, titles, count] of [
        ['', '321', 3],
        ['?tag=&author=&limit=', '321', 3],
        ['?tag=a', '21', 2],
        ['?author=ANN', '31', 2],
        ['?favorited=bob', '1', 1],
        ['?tag=a&author=bob&favorited=bob', '', 0],
        ['?author=nobody', '', 0],
        ['?limit=1&offset=1', '2', 3],
        ['?limit=0', '', 3],
        [`?offset=${Number.MAX_SAFE_INTEGER}`, '', 3],
        ['/feed', '31', 2],
        ['/feed?offset=1', '1', 2],
      ]) {
        const { articles, articlesCount } = (await bob.get(`/articles${query}`).expect(200)).body;
        expect([query, articles.map(({ title }) => title).join(''), articlesCount]).toEqual([query, titles, count]);
      }

      const { body: _, ...listed } = first;
      const seen = { ...listed, favorited: true, favoritesCount: 1, author: { ...first.author, following: true } };
      await bob.get('/articles?tag=b').expect(200, { articles: [seen], articlesCount: 1 });
      await ann.get('/articles/feed').expect(200, { articles: [], articlesCount: 0 });
      await visitor.get('/articles/feed').expect(401);
    });

    test('take as many queries for 100 articles as for 10', async () => {
      const { db, signUp } = await openConduit(database);
      const reader = await signUp('reader');
      const ids = times(100, (n) => n + 1);
      const now = new Date();
      const fill = (table, row) => db.insertInto(table).values(ids.map(row)).execute();
      await fill('users', (n) => ({
        username: `u${n}`,
        username_key: `u${n}`,
        email: '',
        email_key: `${n}`,
        password_hash: '',
      }));
      const text = { title: 't', description: 'd', body: 'b', created_at: now, updated_at: now };
      await fill('articles', (n) => ({ ...text, author_id: n + 1, slug: `a${n}` }));
      await fill('article_tags', (n) => ({ article_id: n, tag: `t${n}` }));
      await fill('favorites', (n) => ({ article_id: n, user_id: 1 }));
      await fill('follows', (n) => ({ follower_id: 1, followed_id: n + 1 }));
      // A token's first use is written down, which is a query more.
      await reader.get('/user').expect(200);
      await expect
        .poll(() => db.selectFrom('personal_access_tokens').selectAll().execute())
        .toMatchObject([{ last_used_at: expect.any(Date) }]);

      async function queriesFor(path, limit) {
        let queries = 0;
        const stop = db.observe(() => queries++);
        const { body } = await reader.get(path).query({ limit }).expect(200);
        stop();
        const newest = ids.toReversed().slice(0, limit);
        expect(body.articles).toMatchObject(
          newest.map((n) => ({ tagList: [`t${n}`], favorited: true, author: { username: `u${n}`, following: true } })),
        );
        return queries;
      }
      for (const path of ['/articles', '/articles/feed']) {
        expect([await queriesFor(path, 10), await queriesFor(path, 100)]).toEqual([8, 8]);
      }
      expect((await reader.get('/articles')).body.articles).toHaveLength(20);
    });
  });
}
