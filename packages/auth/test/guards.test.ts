import { Body, Controller, Get, Injectable, Post, UseGuards, type HttpContext } from 'tenonjs';
import { Abilities, Auth, AuthGuard, AuthModule, CurrentUser, OptionalAuthGuard, Owners, Public } from 'tenonjs/auth';
import { describe, expect, it } from 'vitest';
import { Router } from '#http';
import { DATABASES } from '../../../test/support/databases.js';
import { bootProblems } from '../../../test/support/serve.js';
import { authModule, Me, site, Users } from './site.js';

@Controller('/posts')
@UseGuards(AuthGuard)
class Posts {
  @Get() @UseGuards(OptionalAuthGuard) list(@CurrentUser() user, auth: Auth) {
    return { user, mayWrite: auth.can('write'), name: auth.token?.name };
  }
  @Post() create(@Body() body: object) {
    return body;
  }
  @Get('/rules') @Public() rules(auth: Auth) {
    return { user: auth.user };
  }
  @Get('/drafts') @UseGuards(OptionalAuthGuard) @Abilities('write') drafts() {}
}

@Controller('/admin')
@UseGuards(AuthGuard)
@Abilities('admin')
@Owners('device')
class Admin {
  @Get() @Abilities('read') @Owners('user', 'device') show(@CurrentUser() owner) {
    return owner;
  }
  @Get('/devices') devices() {}
  @Get('/status') @Public() status() {}
}

@Controller('/open')
@Public()
class Open {
  @Get() show() {}
  @Get('/closed') @UseGuards(AuthGuard) closed() {}
}

const controllers = [Me, Posts, Admin, Open];

for (const { name, available, create } of DATABASES) {
  describe.skipIf(!available)(`guards on ${name}`, () => {
    it('tells no token from a wrong one, where one is required, optional or not looked at', async () => {
      const { http, get, issue } = await site(await create(), { controllers });
      const token = await issue({ name: 'phone' });
      await http.get('/me').expect(401).expect('www-authenticate', 'Bearer');
      await http.post('/posts').type('json').send('{broken').expect(401);
      await http.get('/me').query({ access_token: token }).expect(401);

      await http.get('/posts').expect(200, { mayWrite: false });
      await http.get('/posts').auth('staging', 'secret').expect(200, { mayWrite: false });
      await get('/posts', token).expect(200, { user: { user: 1 }, mayWrite: true, name: 'phone' });
      await get('/posts', `${token}x`).expect(401);

      for (const sent of [token, 'stale']) await get('/posts/rules', sent).expect(200, {});
    });

    it("asks for the controller's abilities and the method's, and for the nearest owner types", async () => {
      const { http, get, issue } = await site(await create(), { controllers });
      const { body } = await get('/admin', await issue({ abilities: ['read', 'admin:*'] }))
        .expect(403)
        .expect('www-authenticate', 'Bearer error="insufficient_scope"');
      expect(body.detail).toBe('The token lacks: admin');
      await get('/admin', await issue({ abilities: ['admin'] })).expect(403);
      await get('/admin', await issue({ abilities: ['admin', 'read'] })).expect(200, { user: 1 });
      await get('/admin', await issue({}, 'device')).expect(200, { device: 1 });
      await get('/admin/devices', await issue()).expect(401);
      await http.get('/admin/status').expect(204);
      await http.get('/posts/drafts').expect(401);
    });
  });
}

describe('guards', () => {
  it('look a token up once under a global guard, which @Public lifts unless a nearer guard is back', async () => {
    const { app, http, get, issue } = await site('sqlite::memory:', { controllers, guards: [AuthGuard] });
    await get('/me', await issue()).expect(200);
    expect(app.get(Users).lookups).toBe(1);
    await http.get('/posts').expect(200);
    await http.get('/open').expect(204);
    await http.get('/open/closed').expect(401);
    await http.get('/nowhere').expect(404);
  });

  it('take each scheme in any letter case', async () => {
    const { http, issue } = await site('sqlite::memory:', {}, { schemes: ['Token', 'Bearer'] });
    const token = await issue();
    for (const scheme of ['Token', 'bEARER '])
      await http.get('/me').set('authorization', `${scheme} ${token}`).expect(200);
    await http.get('/me').set('authorization', token).expect(401).expect('www-authenticate', 'Token, Bearer');
  });

  it('can be extended, and fill an Auth that was injected before they ran', async () => {
    @Injectable({ scope: 'request' })
    class Early {
      constructor(readonly auth: Auth) {}
      canActivate() {
        return this.auth.user === undefined;
      }
    }
    class FirstUserOnly extends AuthGuard {
      override async canActivate(ctx: HttpContext) {
        return (await super.canActivate(ctx)) && ctx.get(Auth).token.ownerId === 1;
      }
    }
    @Controller()
    class Own {
      @Get() @UseGuards(Early, FirstUserOnly) show(early: Early) {
        return early.auth.plainText;
      }
    }
    const { get, issue } = await site('sqlite::memory:', { controllers: [Own] });
    const token = await issue();
    await get('/', token).expect(200, token);
    await get('/', await issue({}, 'user', 2)).expect(403);
  });

  it('describe each route', async () => {
    const { app } = await site('sqlite::memory:', { controllers });
    const accessOf = (path: string) => app.get(Router).find('GET', path).store.route.access;
    expect(accessOf('/admin')).toEqual({
      authentication: 'required',
      schemes: ['Bearer'],
      abilities: ['admin', 'read'],
      owners: ['user', 'device'],
    });
    expect(accessOf('/posts')).toMatchObject({ authentication: 'optional', abilities: [], owners: ['user'] });
    expect(accessOf('/admin/status')).toMatchObject({ authentication: 'public', abilities: [] });
  });
});

describe('at boot', () => {
  it('reports each decorator that no guard backs', async () => {
    @Controller()
    class Bare {
      @Get('/a') @Abilities('read') a() {}
      @Get('/b') b(@CurrentUser() _user) {}
      @Get('/c') @Owners('user') c() {}
      @Get('/d') @UseGuards(AuthGuard) @Owners('robot') d() {}
      @Get('/e') @UseGuards(AuthGuard) @Abilities(['read']) e() {}
    }
    @Controller('/lifted')
    @UseGuards(AuthGuard)
    class Lifted {
      @Get('/a') @Public() @Abilities('read') a() {}
      @Get('/b') @Public() b(@CurrentUser() _user) {}
    }
    const problems = await bootProblems({ imports: [authModule()], controllers: [Bare, Lifted] });
    expect(problems.map(({ code, at }) => `${code} ${/^\w+\.\w/.exec(at)[0]}`)).toEqual([
      ...['Bare.a', 'Bare.b', 'Bare.c'].map((at) => `TENON_NO_AUTH_GUARD ${at}`),
      ...['Bare.d', 'Bare.e'].map((at) => `TENON_BAD_OPTION ${at}`),
      ...['Lifted.a', 'Lifted.b'].map((at) => `TENON_NO_AUTH_GUARD ${at}`),
    ]);
  });

  it.each([
    ['no module', [], 'TENON_NO_AUTH'],
    ['no owners', [AuthModule], 'TENON_NO_AUTH'],
    ['a store without findById', [authModule({ owners: { user: Open } })], 'TENON_MISSING_METHOD'],
    ['a scheme with a space', [authModule({ schemes: ['Bearer '] })], 'TENON_BAD_OPTION'],
    ['a maxAge that is no duration', [authModule({ maxAge: 'soon' })], 'TENON_BAD_OPTION'],
  ])('reports %s', async (_, imports, code) => {
    expect(await bootProblems({ imports, controllers: [Me] })).toMatchObject([{ code }]);
  });
});
