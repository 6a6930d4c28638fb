import {
  All,
  Controller,
  Delete,
  Get,
  Head,
  HttpCode,
  HttpRequest,
  HttpResponse,
  Options,
  Param,
  Patch,
  Post,
  Put,
} from 'tenonjs';
import { describe, expect, it } from 'vitest';
import { serve } from '../../../test/support/serve.js';

@Controller('/books')
class Books {
  @Get() list() {
    return ['é'];
  }
  @Post() create() {
    return 'post';
  }
  @Get('/:id') show(@Param('id') id: string) {
    return { id };
  }
  @Put('/:id') replace() {
    return 'put';
  }
  @Patch('/:id') @HttpCode(202) change() {
    return 'patch';
  }
  @Delete('/:id') remove() {}
  @Get('/new') form() {
    return 'form';
  }
}

@Controller()
class Paths {
  @All('/any') any(request: HttpRequest) {
    return request.method;
  }
  @Get('/own') own() {
    return 'get';
  }
  @Head('/own') head(response: HttpResponse) {
    response.status(200).header('content-length', 42);
  }
  @Options('/own') options() {
    return 'options';
  }
  @Get('/archive/:year?/:month?') archive(@Param('year') year: number = 2000, @Param('month') month?: number) {
    return { year, month };
  }
  @Get('/files/*path') file(@Param('path') path: string) {
    return { path };
  }
  @Get('/digits/:id(\\d+)') digits(@Param('id') id: number) {
    return { id };
  }
}

const controllers = [Books, Paths];

describe('methods', () => {
  it.each([
    ['get', '/books', 200, '["é"]'],
    ['post', '/books', 201, 'post'],
    ['put', '/books/1', 200, 'put'],
    ['patch', '/books/1', 202, 'patch'],
    ['delete', '/books/1', 204, ''],
    ['options', '/own', 200, 'options'],
    ['get', '/any', 200, 'GET'],
    ['purge', '/any', 200, 'PURGE'],
  ])('%s %s answers %i', async (method, path, status, text) => {
    const { http } = await serve({ controllers });
    expect(await http[method](path)).toMatchObject({ status, text });
  });

  it("answers HEAD with GET's headers, unless it has a route", async () => {
    const { http } = await serve({ controllers });
    await http.head('/books').expect(200).expect('content-length', '6').expect('content-type', /json/);
    await http.head('/any').expect(200);
    await http.head('/own').expect(200).expect('content-length', '42');
  });

  it('tells an unknown path from an unknown method', async () => {
    const { http } = await serve({ controllers });
    expect((await http.get('/nope?x=1').expect(404)).body.detail).toBe('No route serves GET /nope');
    await http.options('/nope').expect(404);
    await http.delete('/books?x=1').expect(405).expect('allow', 'GET, POST, HEAD, OPTIONS');
    await http.options('/books').expect(204).expect('allow', 'GET, POST, HEAD, OPTIONS');
  });
});

describe('paths', () => {
  it.each([
    ['/books/new', 'form'],
    ['/books/a%2Fb%20%E6%97%A5%2541', { id: 'a/b 日%41' }],
    [`/books/${'x'.repeat(500)}`, { id: 'x'.repeat(500) }],
    ['/books/7/', { id: '7' }],
    ['/archive', { year: 2000 }],
    ['/archive/2026', { year: 2026 }],
    ['/archive/2026/3', { year: 2026, month: 3 }],
    ['/files/a/b%20c.txt?x=1', { path: 'a/b c.txt' }],
    ['/digits/12', { id: 12 }],
  ])('matches path %#', async (path, body) => {
    const { http } = await serve({ controllers });
    await http.get(path).expect(200, body);
  });

  it.each([
    ['/digits/x', 404],
    ['/Books', 404],
    ['/%E0%A4%A', 400],
    ['/books/%E0%A4%A', 400],
  ])('refuses %s with %i', async (path, status) => {
    const { http } = await serve({ controllers });
    await http.get(path).expect(status);
  });

  it('can ignore letter case, and keeps it in parameters', async () => {
    const { http } = await serve({ controllers, http: { caseSensitive: false } });
    await http.get('/BOOKS/AbC').expect(200, { id: 'AbC' });
    await http.get('/Files/A/b').expect(200, { path: 'A/b' });
  });

  it('can tell a trailing slash apart', async () => {
    const { http } = await serve({ controllers, http: { ignoreTrailingSlash: false } });
    await http.get('/own').expect(200);
    await http.get('/own/').expect(404);
  });
});

describe('controllers', () => {
  it('nest under the prefix, with no second address for one that is also listed', async () => {
    @Controller('reviews/')
    class Reviews {
      @Get(':id') show(@Param() params: object) {
        return params;
      }
    }
    @Controller({ prefix: '/books/:book', controllers: [Reviews] })
    class Book {}
    @Controller({ prefix: '/health', absolute: true })
    class Health {
      @Get() check() {
        return 'up';
      }
    }
    const { http } = await serve({ controllers: [Reviews, Book, Health], http: { prefix: 'api/' } });
    await http.get('/api/books/1/reviews/2').expect(200, { book: '1', id: '2' });
    await http.get('/api/reviews/2').expect(404);
    await http.get('/books/1/reviews/2').expect(404);
    await http.get('/health').expect(200, 'up');
  });

  it('inherit routes and their parameters', async () => {
    class Resource {
      @Get('/:id') show(@Param('id') id: number): object {
        return { id };
      }
      @Get('/count') count() {
        return 'base';
      }
    }
    @Controller('/plain')
    class Plain extends Resource {}
    @Controller('/custom')
    class Custom extends Resource {
      override show(id: number) {
        return { custom: id };
      }
      @Get('/total') override count() {
        return 'custom';
      }
    }
    const { http } = await serve({ controllers: [Plain, Custom] });
    await http.get('/plain/1').expect(200, { id: 1 });
    await http.get('/plain/count').expect(200, 'base');
    await http.get('/custom/1').expect(200, { custom: 1 });
    await http.get('/custom/total').expect(200, 'custom');
  });
});
