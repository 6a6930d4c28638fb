import { Migrator } from 'tenonjs/database';
import { describe, expect, test } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { BLANK, newArticle, newUser, openConduit, times } from './conduit.js';

const INVALID = ['is invalid'];
const tooLong = (max: number) => [`is too long (maximum is ${max} characters)`];

for (const database of DATABASES) {
  describe.skipIf(!database.available)(`errors on ${database.name}`, () => {
    test('name the field at fault', async () => {
      const { visitor, signUp } = await openConduit(database);
      const ann = await signUp('ann');
      for (const value of ['', '  ', null, undefined]) {
        const user = { username: value, email: value, password: value };
        await visitor
          .post('/users')
          .send({ user })
          .expect(422, { errors: { username: BLANK, email: BLANK, password: BLANK } });
        const article = { title: value, description: value, body: value };
        await ann
          .post('/articles')
          .send({ article })
          .expect(422, { errors: { title: BLANK, description: BLANK, body: BLANK } });
      }
      for (const [field, value, messages] of [
        ['email', 'bob', INVALID],
        ['email', 'b\0b@example.com', INVALID],
        ['email', 'b\ud800@example.com', INVALID],
        ['username', 7, ['must be text']],
        ['username', 'b'.repeat(101), tooLong(100)],
        ['password', 'seven7🐉', ['is too short (minimum is 8 characters)']],
        ['password', 'é'.repeat(37), ['must be at most 72 bytes long']],
      ]) {
        await visitor
          .post('/users')
          .send(newUser('bob', { [field]: value }))
          .expect(422, { errors: { [field]: messages } });
      }
      for (const [field, value, messages] of [
        ['title', 'a\0', INVALID],
        ['body', 'b'.repeat(1_000_001), tooLong(1_000_000)],
        ['tagList', null, BLANK],
        ['tagList', 'a', ['must be a list']],
        ['tagList', ['a', 7], ['must be text']],
        ['tagList', ['\ud800'], INVALID],
        ['tagList', ['t'.repeat(256)], tooLong(255)],
        ['tagList', times(101, String), ['must contain no more than 100 elements']],
      ]) {
        await ann
          .post('/articles')
          .send(newArticle({ [field]: value }))
          .expect(422, { errors: { [field]: messages } });
      }
      for (const query of [
        'limit=-1',
        'limit=1001',
        'limit=1.5',
        'offset=-1',
        `offset=${'9'.repeat(30)}`,
        'tag=%00',
        'author=a&author=b',
      ]) {
        const { body } = await visitor.get(`/articles?${query}`).expect(422);
        expect(Object.keys(body.errors)).toEqual([query.split('=')[0]]);
      }
      for (const body of [undefined, {}, { user: null }])
        await visitor
          .post('/users')
          .send(body)
          .expect(422, { errors: { user: BLANK } });
      await visitor
        .post('/users')
        .send({ user: [] })
        .expect(422, { errors: { user: ['must be an object'] } });
      await visitor
        .post('/users')
        .send([])
        .expect(422, { errors: { body: ['must be an object'] } });
    });

    test('have the same form where no route gave them', async () => {
      const { app, visitor } = await openConduit(database, { LOG_LEVEL: 'silent' });
      for (const response of [
        await visitor.get('/nothing').expect(404).expect('access-control-allow-origin', '*'),
        await visitor.patch('/tags').expect(405).expect('allow', /GET/),
        await visitor.get('/articles/%E0%A4%A').expect(400),
        await visitor.post('/users').type('json').send('{"user":').expect(400),
      ]) {
        expect(response.body).toEqual({ errors: { request: [expect.any(String)] } });
      }
      await app.get(Migrator).rollback();
      await visitor.get('/tags').expect(500, { errors: { server: ['failed'] } });
    });
  });
}
