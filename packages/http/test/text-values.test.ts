import { Type } from 'class-transformer';
import { IsIn, IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import { Controller, Get, Headers, Param, Query } from 'tenonjs';
import { expect, it } from 'vitest';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { serve } from '../../../test/support/serve.js';

class Item {
  @IsString() sku: string;
}
class Filter {
  @IsIn(['open', 'closed']) status: string;
}
class Search {
  @IsInt() page = 1;
  @IsOptional() @ValidateNested() filter?: Filter;
  @IsOptional() @ValidateNested() @Type(() => Item) items?: Item[];
}

@Controller()
class Values {
  @Get('/boolean') boolean(@Query('v') v: boolean = null) {
    return { v };
  }
  @Get('/number') number(@Query('v') v: number = 7) {
    return { v };
  }
  @Get('/date') date(@Query('v') v: Date = new Date(0)) {
    return { v: v.toISOString() };
  }
  @Get('/string') string(@Query('v', { required: true }) v: string) {
    return { v };
  }
  @Get('/list') list(@Query('v') v: string[]) {
    return { v };
  }
  @Get('/numbers') numbers(@Query('v', { type: [Number] }) v: number[]) {
    return { v };
  }
  @Get('/enum') choice(@Query('v', { enum: ['a', 'b'] }) v: string) {
    return { v };
  }
  @Get('/search') search(@Query() v: Search) {
    return { v };
  }
  @Get('/path/:v') path(@Param('v') v: number) {
    return { v };
  }
  @Get('/headers') headers(
    @Headers('X-Count') count: number,
    @Headers('x-tags') tags: string[],
    @Headers('x-name') name: string,
  ) {
    return { count, tags, name };
  }
}

const controllers = [Values];

it.each<[string, unknown]>([
  ...['true', '1', 'YES', 'On'].map((text): [string, unknown] => [`/boolean?v=${text}`, true]),
  ...['False', '0', 'no', 'OFF'].map((text): [string, unknown] => [`/boolean?v=${text}`, false]),
  ['/boolean?v=', null],
  ['/number?v=-1.5', -1.5],
  ['/number?v=0', 0],
  ['/number?v=', 7],
  ['/number', 7],
  ['/date?v=', '1970-01-01T00:00:00.000Z'],
  ['/date?v=2026-03-01', '2026-03-01T00:00:00.000Z'],
  ['/date?v=2026-03-01T12:00:00+02:00', '2026-03-01T10:00:00.000Z'],
  ['/date?v=2026-03-01T12:00:00%2B02:00', '2026-03-01T10:00:00.000Z'],
  ['/string?v=', ''],
  ['/string?v=007+%E6%97%A5', '007 日'],
  ['/list?v=a', ['a']],
  ['/list?v=a&v=b', ['a', 'b']],
  ['/list?v[]=a', ['a']],
  ['/list?v=a&v[]=b&v=c', ['a', 'b', 'c']],
  ['/numbers?v[10]=3&v[9]=2&v[1]=1', [1, 2, 3]],
  ['/numbers?v[90071992547409931]=2&v[90071992547409930]=1', [1, 2]],
  ['/enum?v=b', 'b'],
  ['/path/12', 12],
  ['/search?page=', { page: 1 }],
  ['/search?page=2&filter[status]=open&other=1', { page: 2, filter: { status: 'open' } }],
  ['/search?items[0][sku]=x', { page: 1, items: [{ sku: 'x' }] }],
  ['/search?items[3][sku]=b&items[1][sku]=a', { page: 1, items: [{ sku: 'a' }, { sku: 'b' }] }],
])('reads %s', async (url, v) => {
  const { http } = await serve({ controllers });
  await http.get(url).expect(200, { v });
});

it.each([
  ...['12abc', '0x10', 'NaN', 'Infinity', '1,5', '9007199254740993'].map((text) => [`/number?v=${text}`, 'v']),
  ['/boolean?v=maybe', 'v'],
  ['/date?v=2026-02-30', 'v'],
  ['/date?v=03/01/2026', 'v'],
  ['/string', 'v'],
  ['/string?v=a&v=b', 'v'],
  ['/string?v[0]=a', 'v'],
  ['/number?v=1&v=2', 'v'],
  ['/list?v[1]=a&v[x]=b', 'v'],
  ['/enum?v=c', 'v'],
  ['/search?page=1.5', 'page'],
  ['/search?filter[status]=lost', 'filter.status'],
  ['/search?items[0][sku]=a&items[1][name]=b', 'items[1].sku'],
])('refuses %s', async (url, path) => {
  const { http } = await serve({ controllers });
  expect((await http.get(url).expect(422)).body.errors).toMatchObject([{ in: 'query', path }]);
});

it('blames the path for a path parameter', async () => {
  const { http } = await serve({ controllers });
  expect((await http.get('/path/x').expect(422)).body.errors).toMatchObject([{ in: 'path', path: 'v' }]);
});

it('converts headers, and splits only lists at commas', async () => {
  const { http } = await serve({ controllers });
  await http
    .get('/headers')
    .set({ 'x-count': '3', 'x-tags': 'a, b', 'x-name': 'Doe, J' })
    .expect(200, { count: 3, tags: ['a', 'b'], name: 'Doe, J' });
});

it('refuses a single header that is sent twice', async () => {
  const { socket, until } = await rawSocket((await serve({ controllers })).url);
  socket.write('GET /headers HTTP/1.1\r\nHost: test\r\nX-Name: a\r\nx-name: b\r\n\r\n');
  expect(await until(/\}$/)).toMatch(/^HTTP\/1.1 422 .*"in":"header","path":"x-name"/s);
});
