import { IsInt, IsString } from 'class-validator';
import {
  All,
  Body,
  Controller,
  Cookies,
  Delete,
  Dto,
  Files,
  Get,
  Headers,
  Injectable,
  Param,
  Post,
  Put,
} from 'tenonjs';
import { Query, Sse, Transformer, TransformWith, UploadedFile, UseGuards } from 'tenonjs';
import { Abilities, AuthGuard, AuthModule, Public } from 'tenonjs/auth';
import { CacheModule, RateLimit } from 'tenonjs/cache';
import { DatabaseModule } from 'tenonjs/database';
import { MetricsModule } from 'tenonjs/metrics';
import { Hidden, OpenApiModule, Returns, Summary } from 'tenonjs/openapi';
import { expect, test } from 'vitest';
import { bootProblems, serve } from '../../../test/support/serve.js';
import { describeApp, ref } from './describe-app.js';

class Move {
  @IsInt() id: number;
  @IsString() to: string;
}

const pathsOf = async (controller, options = {}) =>
  (await describeApp({ controllers: [controller], ...options })).paths;
const brief = ({ parameters }) =>
  parameters.map((one) => `${one.in} ${one.name}${one.required ? '' : '?'} ${one.schema.type}`);

test('optional parameters, wildcards, patterns and @All become paths that OpenAPI allows', async () => {
  @Controller()
  class FileController {
    @Get('/pages/:page?') pages(@Param('page') _page: number) {}
    @Delete('/pages/:number(\\d+)') remove(@Param('number') _page: number) {}
    @Get('/files/*path', { name: 'files' }) @Summary('Read a file', { deprecated: true }) file() {}
    @All('/any/*') any() {}
  }
  const paths = await pathsOf(FileController);
  expect(Object.keys(paths)).toEqual(['/pages/{page}', '/pages', '/files/{path}', '/any/{wildcard}']);
  expect(brief(paths['/pages/{page}'].delete)).toEqual(['path page number']);
  expect(paths['/pages'].get).toMatchObject({ operationId: 'filePages2', tags: ['File'] });
  expect(paths['/files/{path}'].get).toMatchObject({ operationId: 'files', summary: 'Read a file', deprecated: true });
  expect(Object.keys(paths['/any/{wildcard}'])).toEqual(['get', 'post', 'put', 'patch', 'delete']);
});

test('named values, and a merged DTO', async () => {
  @Controller('/:id')
  class Moves {
    @Get() read(
      @Dto() _move: Move,
      @Query('ids', { type: [Number] }) _ids: number[],
      @Headers('X-Shop', { required: true }) _shop: string,
      @Headers('authorization') _token: string,
      @Cookies('dark') _dark: boolean,
    ) {}
    @Put() write(@Dto() _move: Move) {}
  }
  const { get, put } = (await pathsOf(Moves))['/{id}'];
  expect(brief(get)).toEqual([
    'path id integer',
    'query to string',
    'query ids? array',
    'header x-shop string',
    'cookie dark? boolean',
  ]);
  expect(brief(put)).toEqual(['path id integer']);
  expect(put.requestBody.content['application/json'].schema.properties).toEqual({ to: { type: 'string' } });
  expect(Object.keys(put.responses)).toEqual(['200', '400', '413', '415', '422', 'default']);
});

test('files, text, bytes and streams of events', async () => {
  @Controller()
  class Media {
    @Post('/form') form(@Body() _move: Move, @Files('scans', { maxCount: 3, required: true }) _scans: UploadedFile[]) {}
    @Post('/text') text(@Body() text: string): string {
      return text;
    }
    @Post('/bytes') bytes(@Body() _bytes: Buffer) {}
    @Sse('/live', { method: 'POST' }) @Returns(Move) live() {}
  }
  const paths = await pathsOf(Media);
  const types = (path) => Object.keys(paths[path].post.requestBody.content);
  expect(['/form', '/text', '/bytes'].flatMap(types)).toEqual([
    'multipart/form-data',
    'text/plain',
    'application/octet-stream',
  ]);
  expect(paths['/form'].post.requestBody.content['multipart/form-data'].schema).toMatchObject({
    properties: { scans: { type: 'array', maxItems: 3, items: { format: 'binary' } } },
    required: ['id', 'to', 'scans'],
  });
  expect(paths['/text'].post.responses[201].content).toEqual({ 'text/plain': { schema: { type: 'string' } } });
  expect(paths['/live'].post.responses[200].content['text/event-stream'].schema['x-event-data']).toEqual(ref('Move'));
});

test('auth and rate limits show, and hidden and built-in routes do not', async () => {
  @Injectable()
  class Users {
    findById() {}
  }
  @Controller()
  @UseGuards(AuthGuard)
  class Vault {
    @Get('/gold') @Abilities('gold') @RateLimit({ limit: 1, window: '1m' }) gold() {}
    @Get('/door') @Public() door() {}
    @Get('/tunnel') @Hidden() tunnel() {}
  }
  const auth = AuthModule.configure({ owners: { user: Users } });
  const imports = [DatabaseModule, auth, CacheModule, MetricsModule, OpenApiModule];
  const paths = await pathsOf(Vault, { imports, http: { health: true } });
  expect(Object.keys(paths)).toEqual(['/gold', '/door']);
  expect(paths['/gold'].get.security).toEqual([{ bearer: ['gold'] }]);
  expect(Object.keys(paths['/gold'].get.responses)).toEqual(['200', '401', '403', '429', 'default']);
  expect(paths['/door'].get.security).toBeUndefined();
  expect(Object.keys(paths['/door'].get.responses)).toEqual(['200', 'default']);
});

test('includes are listed without starting what a transformer depends on', async () => {
  let opened = 0;
  @Injectable()
  class Connection {
    onInit = () => opened++;
  }
  @Injectable()
  class Plain extends Transformer<object> {
    override availableIncludes = ['first_book'];
    transform() {}
    includeFirstBook() {}
  }
  @Injectable()
  class Connected extends Plain {
    constructor(readonly connection: Connection) {
      super();
    }
  }
  @Controller()
  class Authors {
    @Get('/plain') @TransformWith(Plain) plain() {}
    @Get('/connected') @TransformWith(Connected) connected() {}
  }
  const offered = (paths) =>
    ['/plain', '/connected'].map((path) => /`(\w+)`/.exec(paths[path].get.parameters[0].description)[1]);
  expect(offered(await pathsOf(Authors))).toEqual(['first_book', 'firstBook']);
  expect(opened).toBe(0);

  const { http } = await serve({ controllers: [Authors], imports: [OpenApiModule] });
  expect(offered((await http.get('/docs/openapi.json')).body.paths)).toEqual(['first_book', 'first_book']);
});

test.each([
  [Returns(undefined), /undefined/],
  [Returns(class Bare {}), /cannot see a property of Bare/],
  [Returns(String), /takes a DTO class/],
  [Returns({ status: 42 }), /not 42/],
])('a mistake in @Returns is a boot error (%#)', async (returns, message) => {
  @Controller()
  class Broken {
    @Get() @returns show() {}
  }
  expect(await bootProblems({ controllers: [Broken] })).toMatchObject([
    { code: 'TENON_BAD_OPTION', at: 'Broken.show', message: expect.stringMatching(message) },
  ]);
});
