import { symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { serveHandler } from '../../../test/support/serve-handler.js';
import { bootProblems } from '../../../test/support/serve.js';

function site() {
  const root = temporaryFolder({
    'public/digits.txt': '0123456789',
    'public/empty.txt': '',
    'public/100% é#.txt': 'odd',
    'public/index.html': 'home',
    'public/guide/index.html': 'guide',
    'public/big.css': 'a{}'.repeat(1000),
    'public/.hidden/a.txt': 'private',
    'public-not/a.txt': 'private',
  });
  symlinkSync(`${root}/public-not/a.txt`, `${root}/public/link.txt`);
  return { root };
}

describe('a download', () => {
  const serveDownloads = (name?: string) =>
    serveHandler(
      ({ request, response }) => response.download(request.query.path, { root: 'public', name }),
      {},
      site(),
    );

  it.each([
    [undefined, 'filename="digits.txt"'],
    ['é 日.txt', `filename="_ _.txt"; filename*=UTF-8''%C3%A9%20%E6%97%A5.txt`],
    ['a/"b"\r\n.txt', 'filename="a_\\"b\\"__.txt"'],
  ])('is named %j', async (name, parameters) => {
    const { http } = await serveDownloads(name);
    await http
      .get('/?path=digits.txt')
      .expect('content-disposition', `attachment; ${parameters}`)
      .expect(200, '0123456789');
  });

  it('honours ranges, conditions and HEAD', async () => {
    const { http } = await serveDownloads();
    const get = (headers) => http.get('/?path=digits.txt').set(headers);
    const { headers } = await http.head('/?path=digits.txt').expect('content-length', '10');
    expect(headers['cache-control']).toBe('private, no-cache');
    await get({ range: 'bytes=2-4' }).expect('content-range', 'bytes 2-4/10').expect(206, '234');
    await get({ range: 'bytes=2-4', 'if-range': '"old"' }).expect(200, '0123456789');
    await get({ range: 'bytes=20-' }).expect('content-range', 'bytes */10').expect(416);
    await get({ 'if-none-match': headers.etag, 'cache-control': 'no-cache' }).expect(304);
    await get({ 'if-modified-since': headers['last-modified'] }).expect(304);
    await get({ 'if-match': '"old"' }).expect(412);
    await http.get('/?path=empty.txt').expect(200, '');
  });

  it('stays in its root', async () => {
    const { http } = await serveDownloads();
    for (const path of ['none', 'guide', '../public-not/a.txt', 'link.txt', '.hidden/a.txt', 'a\0', 'x'.repeat(500)])
      await http.get('/').query({ path }).expect(404);
  });

  it('may be shown in place, with a status of its own', async () => {
    const { http } = await serveHandler(({ response }) => response.status(410).file('public/index.html'), {}, site());
    const { headers } = await http.get('/').set('range', 'bytes=0-1').expect(410, 'home');
    expect(headers['content-disposition']).toBeUndefined();
  });
});

describe('static files', () => {
  const assets = { root: 'public', prefix: 'assets', maxAge: '1h', immutable: true };
  const middleware = [(_req, res, next) => (res.setHeader('x-seen', '1'), next())];
  const serveSite = () =>
    serveHandler(() => 'route', { middleware, http: { static: ['public', assets], compression: true } }, site());

  it('are served where no route is, through the middleware', async () => {
    const { http } = await serveSite();
    await http.get('/').expect('route');
    await http
      .get('/digits.txt')
      .expect('x-seen', '1')
      .expect('cache-control', 'public, max-age=0')
      .expect('0123456789');
    await http.get(`/${encodeURIComponent('100% é#.txt')}`).expect('odd');
    await http.get('/assets/').expect('cache-control', 'public, max-age=3600, immutable').expect('home');
    await http.get('/assets').expect(301).expect('location', '/assets/');
    await http.get('/guide?a=1').expect(301).expect('location', '/guide/?a=1');
    await http.get('/guide/').expect('guide');
    await http.post('/digits.txt').expect(404);
  });

  it('are compressed, but not in ranges', async () => {
    const { http } = await serveSite();
    await http.get('/big.css').expect('content-encoding', 'gzip').expect('a{}'.repeat(1000));
    const { headers } = await http.get('/big.css').set('range', 'bytes=0-1999').expect(206);
    expect(headers['content-encoding']).toBeUndefined();
  });

  it('never include dotfiles or what lies outside', async () => {
    const { url } = await serveSite();
    const outside = ['/../public-not/a.txt', '/%2e%2e%2fpublic-not/a.txt', '/..%5cpublic-not/a.txt', '/link.txt'];
    for (const path of [...outside, '/.hidden/a.txt', '//guide', '/assetsdigits.txt', '/a%00']) {
      const { socket, closed } = await rawSocket(url);
      socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n`);
      expect(await closed).toMatch(/^HTTP\/1.1 404/);
    }
  });

  it('need their folder at boot', async () => {
    expect(await bootProblems({ http: { static: 'none' } }, site())).toMatchObject([{ at: 'http.static' }]);
  });
});
