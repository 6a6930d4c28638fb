import { describe, expect, test } from 'vitest';
import { DATABASES } from '../../../test/support/databases.js';
import { BLANK, newUser, openConduit, PASSWORD, statuses, TAKEN, times } from './conduit.js';

const WRONG = { errors: { credentials: ['invalid'] } };

for (const database of DATABASES) {
  describe.skipIf(!database.available)(`users on ${database.name}`, () => {
    test('sign up, log in, and are known by their token', async () => {
      const { visitor, withToken } = await openConduit(database);
      const { user } = (await visitor.post('/users').send(newUser('ann')).expect(201)).body;
      expect(user).toEqual({
        email: 'ann@example.com',
        username: 'ann',
        token: expect.any(String),
        bio: null,
        image: null,
      });
      await withToken(user.token).get('/user').expect(200, { user });
      await visitor.get('/user').auth(user.token, { type: 'bearer' }).expect(200, { user });

      const logIn = (email, password) => visitor.post('/users/login').send({ user: { email, password } });
      const { token } = (await logIn('ANN@example.com ', PASSWORD).expect(200)).body.user;
      await withToken(token)
        .get('/user')
        .expect(200, { user: { ...user, token } });
      await logIn('ann@example.com', 'wrong').expect(401, WRONG);
      await logIn('bob@example.com', PASSWORD).expect(401, WRONG);
      await logIn('', null).expect(422, { errors: { email: BLANK, password: BLANK } });

      await visitor
        .get('/user')
        .expect('www-authenticate', /Token/)
        .expect(401, { errors: { token: ['is missing'] } });
      for (const path of ['/user', '/articles']) {
        await withToken(`${token}x`)
          .get(path)
          .expect(401, { errors: { token: ['is missing', 'The token is not valid'] } });
      }
    });

    test('change the fields that they name', async () => {
      const { signUp } = await openConduit(database);
      const [ann] = [await signUp('ann'), await signUp('bob')];
      const change = (user) => ann.put('/user').send({ user });
      const user = { email: 'ann@example.com', token: ann.token, username: 'Ann', bio: '🐉', image: 'a.png' };
      await change({ username: 'Ann', bio: '🐉', image: 'a.png', id: 2, password_hash: 'x' }).expect(200, { user });
      await change({}).expect(200, { user });
      await change({ bio: '' }).expect(200, { user: { ...user, bio: null } });
      await change({ image: null }).expect(200, { user: { ...user, bio: null, image: null } });
      await change({ username: 'ann', email: 'Bob@example.com' }).expect(409, { errors: { email: TAKEN } });
      for (const value of ['', null]) {
        const errors = { username: BLANK, email: BLANK, password: BLANK };
        await change({ username: value, email: value, password: value }).expect(422, { errors });
      }
    });

    test('are signed out elsewhere by a new password', async () => {
      const { visitor, signUp, withToken } = await openConduit(database);
      const ann = await signUp('ann');
      const logIn = (password) => visitor.post('/users/login').send(newUser('ann', { password }));
      const elsewhere = withToken((await logIn(PASSWORD).expect(200)).body.user.token);
      await ann
        .put('/user')
        .send({ user: { password: 'p'.repeat(72) } })
        .expect(200);
      await ann.get('/user').expect(200);
      await elsewhere.get('/user').expect(401);
      await logIn(PASSWORD).expect(401);
      await logIn('p'.repeat(73)).expect(401);
      await logIn('p'.repeat(72)).expect(200);
    });

    test('have names that differ by accents and emoji, but not by letter case', async () => {
      const { visitor, signUp } = await openConduit(database);
      const names = ['rene', 'rené', 'straße', 'strasse', '🐉', '🦄', 'a/b %', 'İ'.repeat(100)];
      for (const [index, name] of names.entries()) await signUp(name, { email: `${index}@example.com` });
      for (const name of names) {
        const { body } = await visitor.get(`/profiles/${encodeURIComponent(name)}`).expect(200);
        expect(body.profile.username).toBe(name);
      }
      for (const name of ['RENÉ', 'rene\u0301', 'rene ']) {
        await visitor
          .post('/users')
          .send(newUser(name, { email: 'new@example.com' }))
          .expect(409, { errors: { username: TAKEN } });
      }
      await signUp('zoe');
      await signUp('zoë');
      await visitor
        .post('/users')
        .send(newUser('ZOË'))
        .expect(409, { errors: { username: TAKEN, email: TAKEN } });
    });

    test('get a name once, however many ask at the same time', async () => {
      const { visitor } = await openConduit(database);
      const signUps = times(6, () => visitor.post('/users').send(newUser('ann')));
      expect(await statuses(signUps)).toEqual([201, ...times(5, () => 409)]);
    });

    test('follow and unfollow', async () => {
      const { visitor, signUp } = await openConduit(database);
      const [ann, bob] = [await signUp('ann'), await signUp('bob')];
      const profile = (following) => ({ profile: { username: 'bob', bio: null, image: null, following } });
      const toggles = times(12, (n) => ann[n % 3 ? 'post' : 'delete']('/profiles/bob/follow'));
      expect(await statuses(toggles)).toEqual(times(12, () => 200));
      await ann.post('/profiles/bob/follow').expect(200, profile(true));
      await ann.get('/profiles/BOB').expect(200, profile(true));
      for (const other of [visitor, bob]) await other.get('/profiles/bob').expect(200, profile(false));
      await ann.delete('/profiles/bob/follow').expect(200, profile(false));
      await visitor.post('/profiles/bob/follow').expect(401);
      for (const name of ['cy', 'bob%00'])
        await ann.post(`/profiles/${name}/follow`).expect(404, { errors: { profile: ['not found'] } });
    });
  });
}
