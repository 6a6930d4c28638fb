import { OpenApiModule } from 'tenonjs/openapi';
import { expect, test } from 'vitest';
import { serve } from '../../../test/support/serve.js';

class Nobody {
  canActivate() {
    return false;
  }
}
const FILES = ['', '/openapi.json', '/start.js', '/swagger-ui.css', '/swagger-ui-bundle.js'];

async function statuses(options) {
  const { http } = await serve(options);
  return Promise.all(FILES.map(async (file) => (await http.head(`/docs${file}`)).status));
}

test("the app's guards apply unless the module is given its own", async () => {
  const guarded = OpenApiModule.configure({ guards: [Nobody] });
  const open = OpenApiModule.configure({ guards: [] });
  expect(await statuses({ imports: [OpenApiModule], guards: [Nobody] })).toEqual(FILES.map(() => 403));
  expect(await statuses({ imports: [guarded, OpenApiModule] })).toEqual(FILES.map(() => 403));
  expect(await statuses({ imports: [open], guards: [Nobody] })).toEqual(FILES.map(() => 200));
});

test('page: false serves the document alone', async () => {
  expect(await statuses({ imports: [OpenApiModule.configure({ page: false })] })).toEqual([404, 200, 404, 404, 404]);
});

test("options reach the document, past the app's interceptors, and a title stays text", async () => {
  class Envelope {
    async intercept(_ctx, next) {
      return { data: await next() };
    }
  }
  const info = { title: '<b>Shop</b>', version: '2.0.0', description: 'Books' };
  const servers = [{ url: 'https://api.example.com/v2' }];
  const imports = [OpenApiModule.configure({ ...info, servers, path: '/reference' })];
  const { http } = await serve({ imports, interceptors: [Envelope] });
  expect((await http.get('/reference/openapi.json')).body).toMatchObject({ info, servers });
  const page = await http
    .get('/reference')
    .expect('content-security-policy', /connect-src 'self' https:\/\/api.example.com;/);
  expect(page.text).toContain('<title>&#60;b&#62;Shop&#60;/b&#62;</title>');
});

test.each([
  ['/docs', '/docs'],
  ['/docs', '/docs/'],
  ['/', '/'],
])('the page of %s finds its files from %s', async (path, asked) => {
  const { http, url } = await serve({ imports: [OpenApiModule.configure({ path })] });
  const links = [...(await http.get(asked)).text.matchAll(/"(\.\/.*?)"/g)].map(
    ([, link]) => new URL(link, url + asked),
  );
  expect(await Promise.all(links.map(async ({ pathname }) => (await http.head(pathname)).status))).toEqual([
    200, 200, 200,
  ]);
});
