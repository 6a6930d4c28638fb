import { Controller, Get, Param, UrlBuilder } from 'tenonjs';
import { expect, it } from 'vitest';
import { serve } from '../../../test/support/serve.js';

@Controller()
class Named {
  constructor(readonly urls: UrlBuilder) {}
  @Get('/books/:id', { name: 'book' }) book(@Param() params: object) {
    return params;
  }
  @Get('/archive/:year?/:month?', { name: 'archive' }) archive() {}
  @Get('/*path', { name: 'page' }) page(@Param() params: object) {
    return params;
  }
}

it.each([
  ['book', { id: 0 }, '/api/books/0'],
  ['book', { id: 1, tag: ['a', 'b&c'], none: null, on: false }, '/api/books/1?tag=a&tag=b%26c&on=false'],
  ['book', { id: 1, at: new Date(0) }, '/api/books/1?at=1970-01-01T00%3A00%3A00.000Z'],
  ['archive', {}, '/api/archive'],
  ['archive', { year: 2026 }, '/api/archive/2026'],
  ['page', { path: ['a', 'b c'] }, '/api/a/b%20c'],
])('builds %s from %j', async (name, values, url) => {
  const { app } = await serve({ controllers: [Named], http: { prefix: '/api' } });
  expect(app.get(UrlBuilder).to(name, values)).toBe(url);
});

it.each([
  ['nope', {}, 'No route is named "nope"'],
  ['book', {}, 'needs a value for "id"'],
  ['archive', { month: 3 }, 'needs a value for "year"'],
  ['page', { path: 'a/../b' }, '".." cannot be part of a path'],
])('refuses %s with %j', async (name, values, message) => {
  const { app } = await serve({ controllers: [Named] });
  expect(() => app.get(UrlBuilder).to(name, values)).toThrow(message);
});

it.each([
  ['book', { id: 'a/b?c#d %41 日' }],
  ['page', { path: 'a/b?c/日' }],
  ['page', { path: '/leading/slash' }],
])('builds a local URL that gives %s back %j', async (name, values) => {
  const { app, http } = await serve({ controllers: [Named] });
  const url = app.get(UrlBuilder).to(name, values);
  expect(url).toMatch(/^\/[^/]/);
  await http.get(url).expect(200, values);
});
