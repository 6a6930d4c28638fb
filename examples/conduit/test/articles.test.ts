import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { BLANK, openConduit, statuses, times } from './conduit.js';

const ISO_TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
const NOT_FOUND = { errors: { article: ['not found'] } };

for (const database of DATABASES) {
  describe.skipIf(!database.available)(`articles on ${database.name}`, () => {
    test('are written, changed and deleted by their author alone', async () => {
      const { visitor, signUp } = await openConduit(database);
      const [ann, bob] = [await signUp('ann'), await signUp('bob')];
      const article = await ann.write({ tagList: ['training', 'dragons'] });
      expect(article).toEqual({
        slug: expect.stringMatching(/^how-to-train-your-dragon-\w+$/),
        title: 'How to train your dragon',
        description: 'Ever wonder how?',
        body: 'Believe.',
        tagList: ['dragons', 'training'],
        createdAt: ISO_TIME,
        updatedAt: article.createdAt,
        favorited: false,
        favoritesCount: 0,
        author: { username: 'ann', bio: null, image: null, following: false },
      });
      const path = `/articles/${article.slug}`;
      await visitor.get(path).expect(200, { article });
      for (const end of ['x', '%20', '%00']) await visitor.get(path + end).expect(404, NOT_FOUND);
      for (const method of ['put', 'delete']) {
        await visitor[method](path).expect(401);
        await bob[method](path).expect(403, { errors: { article: ['forbidden'] } });
      }

      const change = (fields) => ann.put(path).send({ article: fields });
      const { body } = await change({ title: 'Dragons', author_id: 2 }).expect(200);
      expect(body.article).toEqual({ ...article, title: 'Dragons', updatedAt: ISO_TIME });
      await visitor.get(path).expect(200, body);
      await change({ tagList: null, body: '' }).expect(422, { errors: { tagList: BLANK, body: BLANK } });
      expect((await change({ tagList: [] })).body.article.tagList).toEqual([]);
      expect((await change({ tagList: ['new'] })).body.article.tagList).toEqual(['new']);

      await bob.post(`${path}/favorite`).expect(200);
      await bob
        .post(`${path}/comments`)
        .send({ comment: { body: 'Yes' } })
        .expect(201);
      await ann.delete(path).expect(204);
      await ann.delete(path).expect(404, NOT_FOUND);
      await visitor.get('/tags').expect(200, { tags: [] });
    });

    test('keep any text, up to the limits, and each get a slug', async () => {
      const { visitor, signUp } = await openConduit(database);
      const ann = await signUp('ann');
      const longest = { title: 'ﷺ'.repeat(1000), description: '語'.repeat(10_000), body: '🐉'.repeat(500_000) };
      const titles = ['Café', 'Café', '日本語', '日本語', 'feed', `'"; -- \\ ? $1`, 'a '.repeat(500)];
      for (const fields of [...titles.map((title) => ({ title })), { ...longest, tagList: ['語'.repeat(255)] }]) {
        const { slug } = await ann.write(fields);
        expect((await visitor.get(`/articles/${slug}`).expect(200)).body.article).toMatchObject(fields);
      }
    });

    test('have tags that are exact, sorted and listed once', async () => {
      const { visitor, signUp } = await openConduit(database);
      const ann = await signUp('ann');
      const tags = ['Cafe', 'cafe', 'café', '🐉', '🦄'];
      expect((await ann.write({ tagList: [...tags.toReversed(), 'cafe', ' cafe ', ''] })).tagList).toEqual(tags);
      await ann.write({ tagList: ['cafe', '🐉'] });
      await visitor.get('/tags').expect(200, { tags });
      const count = async (tag) => (await visitor.get('/articles').query({ tag })).body.articlesCount;
      expect(await Promise.all([...tags, 'CAFE', 'cafe ', '%'].map(count))).toEqual([1, 2, 1, 2, 1, 0, 2, 0]);
    });

    test('get a new time from each update, within one millisecond too', async () => {
      const ann = await (await openConduit(database)).signUp('ann');
      vi.useFakeTimers({ toFake: ['Date'] });
      onTestFinished(() => void vi.useRealTimers());
      const articles = await Promise.all(times(4, () => ann.write()));
      const update = (n) => ann.put(`/articles/${articles[n % 4].slug}`).send({ article: { tagList: [`${n}`] } });
      const answers = await Promise.all(times(12, (n) => update(n).expect(200)));
      const steps = answers.map(({ body }) => Date.parse(body.article.updatedAt) - Date.now());
      expect(steps.sort((a, b) => a - b)).toEqual([1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3]);
      expect((await ann.get('/tags')).body.tags).toHaveLength(4);
    });

    test('are tagged side by side without a deadlock', async () => {
      const ann = await (await openConduit(database)).signUp('ann');
      const articles = await Promise.all(times(30, () => ann.write()));
      const updates = articles.map(({ slug }) => ann.put(`/articles/${slug}`).send({ article: { tagList: ['a'] } }));
      expect(await statuses(updates)).toEqual(times(30, () => 200));
    });

    test('count each user who favorites them once', async () => {
      const { visitor, signUp } = await openConduit(database);
      const [ann, bob] = [await signUp('ann'), await signUp('bob')];
      const article = await ann.write();
      const path = `/articles/${article.slug}`;
      const state = (favorited, favoritesCount) => ({ article: { ...article, favorited, favoritesCount } });
      expect(await statuses(times(8, (n) => [ann, bob][n % 2].post(`${path}/favorite`)))).toEqual(times(8, () => 200));
      await bob.get(path).expect(200, state(true, 2));
      await visitor.get(path).expect(200, state(false, 2));
      await bob.delete(`${path}/favorite`).expect(200, state(false, 1));
      await bob.delete(`${path}/favorite`).expect(200, state(false, 1));

      const racing = await statuses([ann.delete(path), ...times(8, () => bob.post(`${path}/favorite`))]);
      expect(racing.filter((status) => status !== 200 && status !== 404)).toEqual([204]);
      await bob.post(`${path}/favorite`).expect(404, NOT_FOUND);
    });

    test('take comments, which only their author deletes', async () => {
      const { visitor, signUp } = await openConduit(database);
      const [ann, bob] = [await signUp('ann'), await signUp('bob')];
      const [path, other] = [await ann.write(), await ann.write()].map(({ slug }) => `/articles/${slug}/comments`);
      const { comment } = (
        await bob
          .post(path)
          .send({ comment: { body: '👍' } })
          .expect(201)
      ).body;
      const author = { username: 'bob', bio: null, image: null, following: false };
      expect(comment).toEqual({ id: 1, body: '👍', createdAt: ISO_TIME, updatedAt: comment.createdAt, author });
      await visitor.get(path).expect(200, { comments: [comment] });
      await bob
        .post(path)
        .send({ comment: { body: ' ' } })
        .expect(422, { errors: { body: BLANK } });
      await visitor.get('/articles/none/comments').expect(404, NOT_FOUND);
      await bob.delete('/articles/none/comments/1').expect(404, NOT_FOUND);

      await ann.delete(`${path}/1`).expect(403, { errors: { comment: ['forbidden'] } });
      const unknown = ['2', '-1', '1.0', '1abc', '99999999999', '9'.repeat(30)].map((id) => `${path}/${id}`);
      for (const url of [`${other}/1`, ...unknown])
        await bob.delete(url).expect(404, { errors: { comment: ['not found'] } });
      await bob.delete(`${path}/1`).expect(204);
      await visitor.get(path).expect(200, { comments: [] });
    });
  });
}
