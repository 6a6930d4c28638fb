import { expect, test } from 'vitest';
import { expectDescribed, expectValidDocument } from '../../../test/support/openapi.js';
import { newArticle, newUser, openConduit } from './conduit.js';

test('the document is valid, and Conduit answers as it says', async () => {
  const { visitor, signUp } = await openConduit({ create: async () => 'sqlite::memory:' });
  const { body: document } = await visitor.get('/docs/openapi.json').expect(200);
  await expectValidDocument(document);
  expect(document.paths['/api/articles'].get.security).toEqual([{ token: [] }, { bearer: [] }, {}]);

  const writer = await signUp('writer');
  const { slug } = await writer.write({ tagList: ['dragons'] });
  const comments = `/articles/${slug}/comments`;
  for (const [operation, request] of [
    ['POST /api/users', visitor.post('/users').send(newUser('reader')).expect(201)],
    ['POST /api/users', visitor.post('/users').send(newUser('')).expect(422)],
    ['GET /api/user', visitor.get('/user').expect(401)],
    ['GET /api/profiles/{username}', visitor.get('/profiles/writer').expect(200)],
    ['POST /api/articles', writer.post('/articles').send(newArticle()).expect(201)],
    ['GET /api/articles', visitor.get('/articles').expect(200)],
    [
      'POST /api/articles/{slug}/comments',
      writer
        .post(comments)
        .send({ comment: { body: 'Hi' } })
        .expect(201),
    ],
    ['GET /api/articles/{slug}/comments', visitor.get(comments).expect(200)],
    ['GET /api/tags', visitor.get('/tags').expect(200)],
    ['DELETE /api/articles/{slug}', writer.delete(`/articles/${slug}`).expect(204)],
  ] as const) {
    expectDescribed(document, operation, await request);
  }
});
