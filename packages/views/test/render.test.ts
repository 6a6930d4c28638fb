import {
  Controller,
  Get,
  HttpContext,
  HttpResponse,
  Injectable,
  NotFoundError,
  Page,
  Query,
  Transformer,
  TransformWith,
  UseInterceptors,
} from 'tenonjs';
import { Render, ViewsModule } from 'tenonjs/views';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { bootProblems, serve } from '../../../test/support/serve.js';
import { openSite, pageController } from './site.js';

test.each([
  [{ data: '<' }, '[&lt;]'],
  [Promise.resolve({ data: 1 }), '[1]'],
  [undefined, '[]'],
  [[1, 2], '[1,2]'],
  [new Page([3], {}), '[3]'],
])('the bare module renders %j', async (result, html) => {
  const root = temporaryFolder({ 'views/page.njk': '[{{ data }}]' });
  const { http } = await serve({ imports: [ViewsModule], controllers: [pageController(() => result)] }, { root });
  await http.get('/').expect(200, html).expect('content-type', 'text/html; charset=utf-8');
});

test('renders what the transformer and the interceptors made, with providers of the request', async () => {
  @Injectable()
  class Titles extends Transformer<{ title: string }> {
    transform({ title }) {
      return { title };
    }
  }
  class Envelope {
    async intercept(_, next) {
      return { book: await next() };
    }
  }
  @Injectable({ scope: 'request' })
  class Viewer {
    name = '';
  }
  @Controller()
  class Books {
    @Get()
    @TransformWith(Titles)
    @Render('page')
    @UseInterceptors(Envelope)
    async show(@Query('name') name: string, viewer: Viewer) {
      viewer.name = name;
      return { title: 'Emma', cost: 3 };
    }
  }
  const files = { 'page.njk': '{{ book.title }}{{ book.cost }} for {{ viewer.name }}' };
  const { http } = await openSite(files, { globals: { viewer: Viewer } }, { controllers: [Books] });
  await Promise.all(['a', 'b'].map((name) => http.get(`/?name=${name}`).expect(200, `Emma for ${name}`)));
});

test('a redirect, a content type, a status, a body and an error all win', async () => {
  @Controller()
  class Pages {
    @Get('/moved') @Render('page') moved(response: HttpResponse) {
      return response.redirect('/feed', 303);
    }
    @Get('/feed') @Render('page') feed({ response }: HttpContext) {
      response.status(202).header('content-type', 'text/xml');
    }
    @Get('/text') @Render('page') text() {
      return '<b>';
    }
    @Get('/web') @Render('page') web() {
      return new Response('web');
    }
    @Get('/file') @Render('page') file(response: HttpResponse) {
      response.file('views/notes.txt');
    }
    @Get('/gone') @Render('page') gone() {
      throw new NotFoundError();
    }
  }
  const { http } = await openSite({ 'page.njk': '<feed/>', 'notes.txt': 'notes' }, {}, { controllers: [Pages] });
  await http.get('/moved').expect(303, '').expect('location', '/feed');
  await http.get('/feed').expect(202, '<feed/>').expect('content-type', 'text/xml');
  await http.get('/web').expect(200, 'web');
  await http.get('/file').expect(200, 'notes');
  await http.get('/text').expect(200, '<b>').expect('content-type', /plain/);
  await http
    .get('/gone')
    .expect(404)
    .expect('content-type', /problem/);
});

test("a subclass's template replaces its base's", async () => {
  @Controller()
  class Other extends pageController() {
    @Render('other') override show() {}
  }
  const { http } = await openSite({ 'other.njk': 'other' }, {}, { controllers: [Other] });
  await http.get('/').expect(200, 'other');
});

test('a failure is in the log and not in the response', async () => {
  const files = { 'page.njk': 'start{% include "part" %}', 'part.njk': '\n{{ nope() }}' };
  const { http, logs } = await openSite(files, {}, { controllers: [pageController()] });
  const { text } = await http
    .get('/')
    .expect(500)
    .expect('content-type', /problem/);
  expect(text).not.toMatch(/start|part|nope/);
  expect(JSON.stringify(logs)).toContain('part.njk:2: Unable to call `nope`');
});

test('@Render without the module is a boot error', async () => {
  expect(await bootProblems({ controllers: [pageController()] })).toMatchObject([
    { code: 'TENON_NO_VIEWS', at: 'Pages.show' },
  ]);
});

test.each([
  [{}, {}, 'TENON_NO_TEMPLATE', 'Pages.show'],
  [{ 'page.njk': '\n{% extends "layout" %}' }, {}, 'TENON_NO_TEMPLATE', 'page.njk:2'],
  [{ 'page.njk': '{% include "b" %}', 'b.njk': '\n{% fi %}' }, {}, 'TENON_BAD_TEMPLATE', 'b.njk:2'],
  [{ 'page.njk': '{% include "page" %}{{ 1 | mony }}' }, {}, 'TENON_BAD_TEMPLATE', 'page.njk:1'],
  [{ 'page.njk': '' }, { filters: { a: 1 } }, 'TENON_BAD_OPTION', 'ViewsModule, filters.a'],
  [{ 'page.njk': '' }, { filters: { a: class Empty {} } }, 'TENON_MISSING_METHOD', expect.any(String)],
])('boot refuses %j with %j', async (files, options, code, at) => {
  await expect(openSite(files, options, { controllers: [pageController()] })).rejects.toMatchObject({
    problems: [{ code, at }],
  });
});
