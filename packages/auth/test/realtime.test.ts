import { Controller, Get, Query, Sse, UseGuards } from 'tenonjs';
import { Abilities, AuthGuard, CurrentUser, OptionalAuthGuard, Owners, Public } from 'tenonjs/auth';
import { openSse, openWs } from 'tenonjs/testing';
import { Gateway, OnMessage, OnWSConnection, WsConnection } from 'tenonjs/ws';
import { describe, expect, it } from 'vitest';
import { CHROMIUM, openPage } from '../../../test/support/browser.js';
import { DATABASES } from '../../../test/support/databases.js';
import { bootProblems } from '../../../test/support/serve.js';
import { authModule, site } from './site.js';

@Controller()
@UseGuards(AuthGuard)
class Feed {
  @Get() @Public() home() {
    return 'home';
  }
  @Sse('/feed') @Abilities('listen') async *feed(@CurrentUser() user, @Query() query: object) {
    yield { data: { user, query } };
  }
}

@Gateway('/chat')
@UseGuards(OptionalAuthGuard)
@Owners('user', 'device')
class Chat {
  @OnWSConnection() opened(socket: WsConnection, @CurrentUser() user) {
    socket.send({ event: 'welcome', data: user ?? 'guest' });
  }
  @OnMessage('who') who(@CurrentUser() user) {
    return user;
  }
  @OnMessage('say') @Abilities('say') say(@CurrentUser() user) {
    return user;
  }
}

const controllers = [Feed, Chat];
const query = (token: string) => `?access_token=${encodeURIComponent(token)}`;

for (const { name, available, create } of DATABASES) {
  describe.skipIf(!available)(`streams and sockets on ${name}`, () => {
    it('take a token from the header or the query, and refuse before opening', async () => {
      const { app, http, issue } = await site(await create(), { controllers });
      const token = await issue();
      const headers = { authorization: `Bearer ${token}` };
      for (const { search, ...options } of [{ search: query(token) }, { search: '', headers }]) {
        expect((await (await openSse(app, `/feed${search}`, options)).next()).data).toEqual({
          user: { user: 1 },
          query: {},
        });
        expect(await (await openWs(app, `/chat${search}`, options)).request('who')).toEqual({ user: 1 });
      }
      await http.get('/feed').expect(401).expect('www-authenticate', 'Bearer');
      await http.get(`/feed${query(await issue({ abilities: [] }))}`).expect(403);
      for (const search of [query('1|\0'), query(''), `${query(token)}&access_token=x`]) {
        await http.get(`/feed${search}`).expect(401);
        await expect(openWs(app, `/chat${search}`)).rejects.toMatchObject({ status: 401 });
      }
    });

    it('check the token again for a message that asks for an ability', async () => {
      const { app, tokens, issue } = await site(await create(), { controllers });
      const guest = await openWs(app, '/chat');
      await expect(guest.request('say')).rejects.toMatchObject({ status: 401 });
      const reader = await openWs(app, `/chat${query(await issue({ abilities: ['listen'] }))}`);
      await expect(reader.request('say')).rejects.toMatchObject({ status: 403 });

      const writer = await openWs(app, `/chat${query(await issue({ abilities: ['say'] }, 'device'))}`);
      expect(await writer.request('say')).toEqual({ device: 1 });
      await tokens.revokeAll('device', 1);
      await expect(writer.request('say')).rejects.toMatchObject({ status: 401 });
      expect(await writer.request('who')).toEqual({ device: 1 });
    });
  });
}

it('takes no token from the query once that is turned off', async () => {
  const { http, issue } = await site('sqlite::memory:', { controllers }, { queryParameter: false });
  await http.get(`/feed${query(await issue())}`).expect(401);
});

it('reports a message that asks for an ability on a gateway with no guard', async () => {
  @Gateway()
  class Unguarded {
    @OnMessage('say') @Abilities('say') say() {}
  }
  const problems = await bootProblems({ imports: [authModule()], controllers: [Unguarded] });
  expect(problems).toMatchObject([{ code: 'TENON_NO_AUTH_GUARD', at: 'Unguarded.say' }]);
});

it.skipIf(!CHROMIUM)(
  "serves a browser's EventSource and WebSocket, and keeps the token out of the access log",
  async () => {
    const { url, issue, logs } = await site('sqlite::memory:', { controllers, http: { accessLog: true } });
    const token = await issue();
    const { page } = await openPage();
    await page.goto(url);
    const received = await page.evaluate((search) => {
      const sources = [new EventSource(`/feed${search}`), new WebSocket(`ws://${location.host}/chat${search}`)];
      const first = (source) =>
        new Promise((resolve, reject) => {
          source.addEventListener('message', ({ data }) => (source.close(), resolve(JSON.parse(data))));
          source.addEventListener('error', reject);
        });
      return Promise.all(sources.map(first));
    }, query(token));
    expect(received).toMatchObject([{ user: { user: 1 } }, { event: 'welcome', data: { user: 1 } }]);
    await expect.poll(() => logs.some(({ path }) => path === '/feed')).toBe(true);
    expect(JSON.stringify(logs)).not.toContain(token.split('|')[1]);
  },
  60_000,
);
