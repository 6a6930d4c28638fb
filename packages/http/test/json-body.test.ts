import { Type } from 'class-transformer';
import { IsBoolean, IsDate, IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import { Body, Controller, PartialType, Post } from 'tenonjs';
import { expect, it } from 'vitest';
import { bootProblems, serve } from '../../../test/support/serve.js';

class Author {
  @IsString() name: string;
}
class Book {
  @IsString() title: string;
  @IsInt() copies: number = 1;
  @ValidateNested() author: Author;
  @IsOptional() @IsBoolean() signed?: boolean;
  @IsOptional() @IsDate() published?: Date;
  @IsOptional() @Type(() => Number) @IsInt() year?: number;
  @IsOptional() @ValidateNested() @Type(() => Author) editors?: Author[];
}
class BookChange extends PartialType(Book) {}

@Controller()
class Books {
  @Post('/book') book(@Body() book: Book) {
    return { book, classes: [book, book.author, book.published].map((value) => value?.constructor.name) };
  }
  @Post('/change') change(@Body() change: BookChange) {
    return Object.keys(change);
  }
  @Post('/authors') authors(@Body([Author]) authors: Author[]) {
    return authors;
  }
  @Post('/field') field(@Body('count') count: number = 1) {
    return { count };
  }
  @Post('/raw') raw(@Body() body: unknown) {
    return { body };
  }
}

const book = { title: 'Emma', author: { name: 'Austen' } };

async function post(path: string, body: unknown, options = {}) {
  const { http } = await serve({ controllers: [Books], ...options });
  return http
    .post(path)
    .type('json')
    .send(typeof body === 'string' ? body : JSON.stringify(body));
}

it('builds the classes, converts dates and @Type, and drops unknown keys at any depth', async () => {
  const sent = { title: 'Emma', author: { name: 'Austen', admin: true }, published: '1815-12-23', year: '1815', id: 1 };
  expect((await post('/book', sent)).body).toEqual({
    book: { ...book, copies: 1, published: '1815-12-23T00:00:00.000Z', year: 1815 },
    classes: ['Book', 'Author', 'Date'],
  });
});

it.each([
  ['/book', { ...book, copies: '5' }, 'copies'],
  ['/book', { ...book, signed: 'false' }, 'signed'],
  ['/book', { ...book, title: 5 }, 'title'],
  ['/book', { ...book, author: { name: 5 } }, 'author.name'],
  ['/book', { title: 'Emma' }, 'author'],
  ['/book', { ...book, author: null }, 'author'],
  ['/book', { ...book, author: [book.author] }, 'author'],
  ['/book', { ...book, editors: { 1: book.author } }, 'editors'],
  ['/book', [book], ''],
  ['/book', null, ''],
  ['/change', { title: null }, 'title'],
  ['/authors', book.author, ''],
  ['/authors', [book.author, {}], '[1].name'],
  ['/field', { count: '5' }, 'count'],
  ['/field', [], ''],
])('%s refuses %j', async (url, sent, path) => {
  expect((await post(url, sent)).body).toMatchObject({ status: 422, errors: [{ in: 'body', path }] });
});

it('can reject unknown keys', async () => {
  const { body } = await post('/authors', [{ name: 'A', admin: true }], { validation: { unknownKeys: 'reject' } });
  expect(body.errors).toMatchObject([{ path: '[0].admin' }]);
});

it('gives a partial DTO only the keys that were sent', async () => {
  expect((await post('/change', { title: 'Emma', signed: null })).body).toEqual(['title', 'signed']);
});

it('refuses at boot a nested list whose class cannot be seen', async () => {
  class Shelf {
    @ValidateNested() books: Book[];
  }
  @Controller()
  class Shelves {
    @Post() create(@Body() _shelf: Shelf) {}
  }
  expect(JSON.stringify(await bootProblems({ controllers: [Shelves] }))).toMatch(/Shelf\.books.*@Type/);
});

it.each([
  '"__proto__":{"name":"A"}',
  '"\\u005f_pr\\u006fto__":{"name":"A"}',
  '"constructor":{"prototype":{"name":"A"}}',
])('drops %s, and still validates', async (member) => {
  expect((await post('/raw', `{"list":[{${member}}]}`)).text).toBe('{"body":{"list":[{}]}}');
  expect((await post('/authors', `[{${member}}]`)).body.errors).toMatchObject([{ path: '[0].name' }]);
});

it.each([null, 'text', {}])('validates beside a constructor key of %j', async (constructor) => {
  expect((await post('/authors', [{ constructor, proto: 1 }])).body.errors).toMatchObject([{ path: '[0].name' }]);
});

it('takes 64 levels and refuses 65, not counting brackets in strings', async () => {
  const nested = (depth: number) => `${'['.repeat(depth)}"\\"[[{{"${']'.repeat(depth)}`;
  expect((await post('/raw', nested(64))).status).toBe(201);
  expect((await post('/raw', nested(65))).body).toMatchObject({ status: 400, detail: expect.stringContaining('64') });
});

it('lists the first 100 errors of a hundred thousand', async () => {
  const { body } = await post(
    '/authors',
    Array.from({ length: 100_000 }, () => ({})),
  );
  expect(body.errors).toHaveLength(100);
  expect(body.errors[99].path).toBe('[99].name');
});

it('takes an empty body as none', async () => {
  expect((await post('/field', '')).body).toEqual({ count: 1 });
  expect((await post('/raw', ' \n')).body).toEqual({});
  expect((await post('/book', '')).status).toBe(422);
});

it('says where JSON is broken', async () => {
  expect((await post('/raw', '{\n"a": nope}')).body).toMatchObject({
    status: 400,
    detail: expect.stringContaining('position 7 (line 2, column 6)'),
  });
});
