import { Accepts, Controller, Get, Host, HttpRequest, IP, Post, UserAgent } from 'tenonjs';
import { describe, expect, it } from 'vitest';
import { bootProblems, serve } from '../../../test/support/serve.js';

/** Serves one route that answers with what `read` makes of the request. */
async function reading(read: (request: HttpRequest) => unknown, http = {}) {
  @Controller()
  class Reader {
    @Post('/:id?') read(request: HttpRequest) {
      return { value: read(request) };
    }
  }
  const app = await serve({ controllers: [Reader], http });
  return async (path = '/', headers = {}, body?: object) => {
    const response = await app.http.post(path).set(headers).send(body);
    return response.ok ? response.body.value : response.body;
  };
}

describe('input', () => {
  const body = { id: 'body', user: { name: 'Ada', password: 'x' }, tags: ['a', 'b'], none: null };

  it('merges query, body and path, where the path wins and then the body', async () => {
    const ask = await reading((request) => [request.all(), request.input('id')]);
    expect(await ask('/7?id=q&tags=q&page=2', {}, body)).toEqual([{ ...body, id: '7', page: '2' }, '7']);
    expect(await ask('/?id=q', {}, body)).toEqual([body, 'body']);
    expect(await ask('/?id=q', {}, [1])).toEqual([{ id: 'q' }, 'q']);
  });

  it('follows dotted paths through what was sent, and nothing inherited', async () => {
    const paths = ['user.name', 'tags.1', 'a.b', 'f.x', 'none', 'none.x', 'constructor', 'tags.length', 'id.0'];
    const ask = await reading((request) => paths.map((path) => request.has(path) && request.input(path)));
    expect(await ask('/?a.b=1&f[x]=2', {}, body)).toEqual(['Ada', 'b', '1', '2', null, false, false, false, false]);
  });

  it('picks and omits paths without changing the body', async () => {
    const ask = await reading((request) => [
      request.only('user.name', 'tags.0', 'missing', '__proto__.x'),
      request.except('user.password', 'tags', 'none.x'),
      request.input('missing', 'fallback'),
      request.body,
    ]);
    expect(await ask('/', {}, body)).toEqual([
      { user: { name: 'Ada' }, tags: ['a'] },
      { id: 'body', user: { name: 'Ada' }, none: null },
      'fallback',
      body,
    ]);
  });

  it('converts to text, numbers and booleans, and refuses what does not fit', async () => {
    const ask = await reading((request) => [
      request.string('s', '-'),
      request.number('n', 1),
      request.boolean('b', true),
    ]);
    expect(await ask('/?s=&n=0&b=off')).toEqual(['', 0, false]);
    expect(await ask('/?n=', {}, { s: 5, b: null })).toEqual(['5', 1, true]);
    expect(await ask('/?n=12abc')).toMatchObject({ status: 422, errors: [{ in: 'query', path: 'n' }] });
    expect(await ask('/', {}, { s: {} })).toMatchObject({ status: 422, errors: [{ in: 'body', rule: 'isString' }] });
  });
});

describe('headers', () => {
  it.each([
    ['authorization', 'bearer a.b=', (request) => request.bearerToken, 'a.b='],
    ['authorization', 'Basic abc', (request) => request.bearerToken, undefined],
    ['accept', 'text/html;q=0.5, application/*', (request) => request.accepts('html', 'json'), 'json'],
    ['accept', 'image/png', (request) => request.accepts('html', 'text/csv'), undefined],
    ['accept', 'application/problem+json', (request) => request.expectsJson, true],
    ['accept', 'text/html, */*;q=0.8', (request) => request.expectsJson, false],
    ['x-requested-with', 'XMLHttpRequest', (request) => request.expectsJson, true],
    ['accept-language', 'fr;q=0.2, de-CH', (request) => request.locale(), 'de-CH'],
    ['accept-language', 'fr;q=0.2, de-CH', (request) => request.locale('en', 'fr', 'de'), 'de'],
    ['accept-language', 'ja', (request) => request.locale('en', 'de'), 'en'],
  ])('reads %s: %s', async (name, value, read, expected) => {
    expect(await (await reading(read))('/', { [name]: value })).toBe(expected);
  });

  it('gives them as parameters, without reading the body', async () => {
    @Controller()
    class Client {
      @Post() who(@IP() ip: string, @UserAgent() agent: string, @Host() host: string, @Accepts() types: string[]) {
        return [ip, agent, host, types];
      }
      @Get() accept(@Accepts() header: string) {
        return header;
      }
    }
    const { http } = await serve({ controllers: [Client] });
    const headers = { 'user-agent': 'probe', host: 'shop.example:81', accept: 'text/*;q=0.1, image/png' };
    const { body } = await http.post('/').set(headers).type('json').send('{broken').expect(201);
    expect(body).toEqual(['127.0.0.1', 'probe', 'shop.example:81', ['image/png', 'text/*']]);
    await http.get('/').set(headers).expect(200, headers.accept);
  });
});

describe('trusted proxies', () => {
  const direct = ['127.0.0.1', 'inner', 'http'];
  const via = (ip: string) => [ip, 'shop.example', 'https'];

  it.each([
    [undefined, '203.0.113.9', direct],
    [['10.0.0.0/8'], '203.0.113.9', direct],
    [0, '203.0.113.9', direct],
    [['loopback'], '192.0.2.1, 203.0.113.9', via('203.0.113.9')],
    [['loopback', '10.0.0.0/8'], '192.0.2.1, 203.0.113.9:4711, 10.0.0.2:80', via('203.0.113.9')],
    [2, '192.0.2.1, [2001:db8::1]:443, 10.0.0.2', via('2001:db8::1')],
    [['loopback'], '192.0.2.1, unknown', via('127.0.0.1')],
  ])('with %j and X-Forwarded-For: %s', async (trustedProxies, chain, expected) => {
    const ask = await reading(({ ip, host, protocol }) => [ip, host, protocol], { trustedProxies });
    const forwarded = { 'x-forwarded-host': 'other.example, shop.example', 'x-forwarded-proto': 'HTTPS' };
    expect(await ask('/', { host: 'inner', 'x-forwarded-for': chain, ...forwarded })).toEqual(expected);
  });

  it.each([[['proxy.example']], [true], [-1]])('refuses %j at boot', async (trustedProxies) => {
    const problems = await bootProblems({ http: { trustedProxies } });
    expect(problems).toMatchObject([{ code: 'TENON_BAD_OPTION', at: 'http.trustedProxies' }]);
  });
});
