import { IsInt } from 'class-validator';
import { Controller, Cookies, Get, Header, HttpResponse, NotFoundError } from 'tenonjs';
import { describe, expect, it } from 'vitest';
import { serveHandler } from '../../../test/support/serve-handler.js';
import { bootProblems, serve } from '../../../test/support/serve.js';

it('redirects, with what a URL cannot hold encoded once', async () => {
  const { http } = await serveHandler(({ response }) => response.redirect('/é%20a b\r\nx: 1', 303));
  await http.get('/').expect(303).expect('location', '/%C3%A9%20a%20b%0D%0Ax:%201');
});

describe('cookies', () => {
  const [OLD, NEW] = ['o'.repeat(32), 'n'.repeat(32)];
  class Preferences {
    @IsInt() size = 10;
  }
  @Controller()
  class Session {
    @Get('/in') enter(response: HttpResponse) {
      response.cookie('user', 'zoë.1', { signed: true });
    }
    @Get('/me') me(@Cookies('user', { signed: true }) user: string, @Cookies({ signed: true }) all: object) {
      return { user, all };
    }
    @Get('/plain') plain(@Cookies('size') size: number = 1, @Cookies() preferences: Preferences) {
      return { size, preferences };
    }
  }
  const serveWith = (secret) => serve({ controllers: [Session], http: { cookies: { secret } } });

  it('have safe defaults', async () => {
    const { http } = await serveHandler(({ response }) =>
      response.cookie('a', 'x; Domain=y', { maxAge: '1h' }).cookie('__Host-b', '1').clearCookie('c'),
    );
    expect((await http.get('/')).headers['set-cookie']).toEqual([
      'a=x%3B%20Domain%3Dy; Max-Age=3600; Path=/; HttpOnly; SameSite=Lax',
      '__Host-b=1; Path=/; HttpOnly; Secure; SameSite=Lax',
      'c=; Max-Age=0; Path=/; Expires=Thu, 01 Jan 1970 00:00:00 GMT; HttpOnly; SameSite=Lax',
    ]);
  });

  it('are Secure in production', async () => {
    const start = { env: { NODE_ENV: 'production' } };
    const { http } = await serveHandler(({ response }) => response.cookie('a', '1'), {}, start);
    await http.get('/').expect('set-cookie', /; Secure/);
  });

  it('are converted and validated', async () => {
    const { http } = await serveWith(NEW);
    await http.get('/plain').expect({ size: 1, preferences: { size: 10 } });
    await http
      .get('/plain')
      .set('cookie', 'junk; x=%E0; size=5')
      .expect({ size: 5, preferences: { size: 5 } });
    await http.get('/plain').set('cookie', 'size=big').expect(422);
  });

  it('are signed with their name, and survive a rotation', async () => {
    const [cookie] = (await (await serveWith(OLD)).http.get('/in')).headers['set-cookie'][0].split(';');
    const { http } = await serveWith([NEW, OLD]);
    await http
      .get('/me')
      .set('cookie', cookie)
      .expect({ user: 'zoë.1', all: { user: 'zoë.1' } });
    for (const changed of [`${cookie}0`, cookie.replace('user', 'admin'), cookie.replace('v1', 'v2'), 'user=zoe'])
      await http.get('/me').set('cookie', changed).expect({ all: {} });
    await (await serveWith(NEW)).http.get('/me').set('cookie', cookie).expect({ all: {} });
  });

  it('need a sound secret at boot', async () => {
    expect((await bootProblems({ controllers: [Session] }))[0].code).toBe('TENON_NO_COOKIE_SECRET');
    expect(await bootProblems({ http: { cookies: { secret: 'short' } } })).toMatchObject([
      { at: 'http.cookies.secret' },
    ]);
  });

  it.each([
    ['1', { signed: true }, /APP_COOKIE_SECRET/],
    ['x'.repeat(4096), {}, /limit is 4096/],
  ])('that cannot be set say why (%#)', async (value, options, cause) => {
    const { http, logs } = await serveHandler(({ response }) => response.cookie('a', value, options));
    await http.get('/').expect(500);
    expect(logs.find((line) => line.err).err.message).toMatch(cause);
  });
});

describe('@Header', () => {
  it('is on successes only, and the nearest wins', async () => {
    @Controller()
    @Header('Cache-Control', 'max-age=1')
    class Pages {
      @Get('/class') inherited() {}
      @Get('/method') @Header('cache-control', 'max-age=2') own() {}
      @Get('/handler') handler(response: HttpResponse) {
        response.header('cache-control', 'max-age=3');
      }
      @Get('/thrown') @Header('cache-control', 'max-age=2') thrown() {
        throw new NotFoundError();
      }
      @Get('/status') status(response: HttpResponse) {
        response.status(404);
      }
    }
    const noStore = (_req, res, next) => (res.setHeader('cache-control', 'no-store'), next());
    const { http } = await serve({ controllers: [Pages], middleware: [noStore] });
    for (const [index, path] of ['/class', '/method', '/handler'].entries())
      await http.get(path).expect('cache-control', `max-age=${index + 1}`);
    for (const path of ['/thrown', '/status']) await http.get(path).expect(404).expect('cache-control', 'no-store');
  });

  it.each([
    ['a b', '1'],
    ['x-a', '1\r\nx-b: 2'],
    ['x-a', undefined],
    ['Connection', 'close'],
  ])('refuses %j: %j at boot', async (name, value) => {
    @Controller()
    class Pages {
      @Get() @Header(name, value) show() {}
    }
    expect(await bootProblems({ controllers: [Pages] })).toMatchObject([
      { code: 'TENON_BAD_OPTION', at: 'Pages.show' },
    ]);
  });
});
