import { Body, Controller, Post } from 'tenonjs';
import { Hasher } from 'tenonjs/auth';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createRequire } from 'node:module';
import { bootProblems, serve } from '../../../test/support/serve.js';

@Controller()
class SignUp {
  @Post() create(@Body() body: object, hasher: Hasher) {
    return hasher.hash(body['password']);
  }
}

async function start(BCRYPT_ROUNDS = '4') {
  const { app, http } = await serve({ controllers: [SignUp] }, { env: { BCRYPT_ROUNDS } });
  return { hasher: app.get(Hasher), http };
}

describe('Hasher, in an app with no database', () => {
  it('salts, verifies, and writes the label that PHP knows', async () => {
    const { hasher } = await start();
    const hash = await hasher.hash('pässword 🔑');
    expect(hash).toMatch(/^\$2y\$04\$/);
    expect(await hasher.hash('pässword 🔑')).not.toBe(hash);
    expect(await hasher.verify('pässword 🔑', hash)).toBe(true);
    expect(await hasher.verify('password 🔑', hash)).toBe(false);
  });

  it("verifies the hash of Laravel's user factory, and knows that its cost is not today's", async () => {
    const { hasher } = await start();
    const hash = '$2y$10$92IXUNpkjO0rOQ5byMi.Ye4oKoEa3Ro9llC/.og/at2.uheWG/igi';
    expect(await hasher.verify('password', hash)).toBe(true);
    expect([hash, 'md5', await hasher.hash('x')].map((one) => hasher.needsRehash(one))).toEqual([true, true, false]);
  });

  it('costs 12 by default, and leaves the event loop free meanwhile', async () => {
    const { hasher } = await start('');
    const hashing = hasher.hash('password');
    const turned = new Promise((resolve) => setImmediate(resolve, 'the loop turned'));
    expect(await Promise.race([hashing, turned])).toBe('the loop turned');
    expect(await hashing).toMatch(/^\$2y\$12\$/);
  });

  it('counts the 72nd byte, and matches nothing that bcrypt would cut or confuse', async () => {
    const { hasher } = await start();
    const full = 'a'.repeat(72);
    const hash = await hasher.hash(full);
    expect(await hasher.verify(full, hash)).toBe(true);
    expect(await hasher.verify(`${full.slice(1)}b`, hash)).toBe(false);
    expect(await hasher.verify(`${full}b`, hash)).toBe(false);
    expect(await hasher.verify('a\0a', await hasher.hash('a'))).toBe(false);
    expect(await hasher.verify('\ud800', await hasher.hash('\ufffd'))).toBe(false);
  });

  it.each([
    ['é'.repeat(37), 'at most 72 bytes'],
    ['a\0b', 'NUL'],
    ['\ud800', 'surrogate'],
    [12345678, 'a string'],
  ])('answers 422 for the password %j', async (password, reason) => {
    const { http } = await start();
    const { body } = await http.post('/').send({ password }).expect(422);
    expect(body.errors).toMatchObject([{ path: 'password', message: expect.stringContaining(reason) }]);
  });

  it.each([undefined, null, '', 'not a hash'])('does one full hash before it refuses the hash %j', async (hash) => {
    const { hasher } = await start('5');
    const spy = vi.spyOn(createRequire(import.meta.url)('@node-rs/bcrypt'), 'hash');
    onTestFinished(() => spy.mockRestore());
    expect(await hasher.verify('', hash)).toBe(false);
    expect(spy.mock.settledResults).toEqual([{ type: 'fulfilled', value: expect.stringMatching(/^\$2b\$05\$/) }]);
  });

  it.each(['3', '32', '10.5', 'twelve'])('refuses BCRYPT_ROUNDS=%s at boot', async (BCRYPT_ROUNDS) => {
    const problems = await bootProblems({ controllers: [SignUp] }, { env: { BCRYPT_ROUNDS } });
    expect(problems).toMatchObject([{ code: 'TENON_BAD_VARIABLE', at: 'BCRYPT_ROUNDS' }]);
  });
});
