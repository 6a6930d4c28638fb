import { All, Body, Controller, Dto, Get, HttpCode, Param, Query, UseGuards } from 'tenonjs';
import { expect, it } from 'vitest';
import { bootProblems } from '../../../test/support/serve.js';

async function expectProblem(controller, code: string, text: string) {
  const problems = await bootProblems({ controllers: [controller] });
  expect(problems.map((problem) => problem.code)).toEqual([code]);
  expect(`${problems[0].at}: ${problems[0].message}`).toContain(text);
}

it.each([
  ['one path', Get('/:id'), Get('/:slug')],
  ['a trailing slash', Get('/a'), Get('/a/')],
  ['an optional parameter', Get('/a'), Get('/a/:page?')],
  ['a pattern', Get('/:id([a-z]+)'), Get('/:id([a-z]+)')],
  ['@All', All('/a'), All('/a')],
  ['one name', Get('/a', { name: 'n' }), Get('/b', { name: 'n' })],
])('names both routes that clash through %s', async (_, First, Second) => {
  @Controller()
  class Books {
    @First first() {}
    @Second second() {}
  }
  await expectProblem(Books, 'TENON_DUPLICATE_ROUTE', 'by Books.first');
});

it.each([
  ['TENON_BAD_PATH', '/:a?/b', Get('/:a?/b')],
  ['TENON_BAD_PATH', '/*rest/b', Get('/*rest/b')],
  ['TENON_BAD_PATH', 'two parameters named "id"', Get('/:id/reviews/:id')],
  ['TENON_BAD_OPTION', 'soon', Get('/', { timeout: 'soon' as never })],
])('reports %s for %s', async (code, text, Route) => {
  @Controller()
  class Books {
    @Route show() {}
  }
  await expectProblem(Books, code, text);
});

it.each([
  ['TENON_UNKNOWN_PARAM', "@Param('id')", Param('id', { type: Number })],
  ['TENON_VALUE_TYPE_UNKNOWN', 'page', Query('page')],
  ['TENON_UNKNOWN_TYPE', '@Dto()', Dto()],
  ['TENON_UNDEFINED_CLASS', 'Books.show', Body(undefined)],
])('reports %s for %s', async (code, text, Parameter) => {
  @Controller()
  class Books {
    @Get() show(@Parameter _value: unknown) {}
  }
  await expectProblem(Books, code, text);
});

class Idle {}

it.each([
  ['TENON_BAD_OPTION', '99', HttpCode(99)],
  ['TENON_MISSING_METHOD', 'canActivate', UseGuards(Idle as never)],
])('reports %s for %s', async (code, text, Decorator) => {
  @Controller()
  class Books {
    @Get() @Decorator show() {}
  }
  await expectProblem(Books, code, text);
});

it('refuses a class that is no controller', () => expectProblem(Idle, 'TENON_NOT_A_CONTROLLER', 'Idle'));

it('refuses a controller that is nested in itself', async () => {
  const controllers = [];
  @Controller({ prefix: '/folders', controllers })
  class Folders {}
  controllers.push(Folders);
  await expectProblem(Folders, 'TENON_BAD_OPTION', 'Folders → Folders');
});
