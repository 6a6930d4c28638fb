import { IsInt, IsOptional, IsString } from 'class-validator';
import {
  Controller,
  createParamDecorator,
  Dto,
  Get,
  HttpContext,
  HttpRequest,
  HttpResponse,
  Injectable,
  MessageTranslator,
  Post,
  Query,
  Req,
  Res,
  UnauthorizedError,
} from 'tenonjs';
import { describe, expect, it } from 'vitest';
import { serve } from '../../../test/support/serve.js';

class Change {
  @IsInt() id: number;
  @IsInt() copies: number;
  @IsOptional() @IsString() note?: string;
}

const Token = createParamDecorator<string>(async (header, ctx) => {
  const token = ctx.request.header(header);
  if (!token) throw new UnauthorizedError();
  return token;
});
const Sent = createParamDecorator((_, ctx) => ctx.request.body);

@Injectable()
class Prices {
  currency = 'EUR';
}

@Controller()
class Books {
  @Post('/books/:id') @Post('/shops/:shop/books/:id') change(@Dto() change: Change) {
    return change;
  }
  @Post('/custom') custom(@Token('x-token') token: string, @Sent() sent: unknown) {
    return { token, sent };
  }
  @Get('/typed') typed(
    prices: Prices,
    request: HttpRequest,
    response: HttpResponse,
    ctx: HttpContext,
    signal: AbortSignal,
  ) {
    response.status(202);
    return [prices.currency, request.path, ctx.controller.name, ctx.handler.name, signal.aborted];
  }
  @Get('/decorated') decorated(@Req() request, @Res() response) {
    response.header('x-method', request.method);
    return 'still sent';
  }
  @Get('/page') page(@Query('page') _page: number) {}
}

const controllers = [Books];

describe('@Dto', () => {
  it('prefers the path, then the body, then the query', async () => {
    const { http } = await serve({ controllers });
    await http
      .post('/books/1?id=3&copies=3&note=q')
      .send({ id: 2, copies: 2 })
      .expect(201, { id: 1, copies: 2, note: 'q' });
    await http.post('/books/1?copies=3').expect(201, { id: 1, copies: 3 });
  });

  it('converts only text, and blames the part that a value came from', async () => {
    const { http } = await serve({ controllers });
    const { body } = await http.post('/books/x?note=a&note=b').send({ copies: '2' }).expect(422);
    expect(body.errors.map((error) => `${error.in} ${error.path}`)).toEqual(['path id', 'body copies', 'query note']);
  });

  it("rejects the client's unknown keys, but not the route's own parameters", async () => {
    const { http } = await serve({ controllers, validation: { unknownKeys: 'reject' } });
    await http.post('/shops/9/books/1').send({ copies: 2 }).expect(201, { id: 1, copies: 2 });
    await http.post('/shops/9/books/1').send({ copies: 2, other: 1 }).expect(422);
  });
});

it('awaits a decorator of your own, which may read the body or refuse', async () => {
  const { http } = await serve({ controllers });
  await http
    .post('/custom')
    .set('x-token', 't')
    .send({ a: 1 })
    .expect(201, { token: 't', sent: { a: 1 } });
  await http.post('/custom').expect(401);
});

it('injects by type, and through @Req and @Res', async () => {
  const { http } = await serve({ controllers });
  await http.get('/typed?x=1').expect(202, ['EUR', '/typed', 'Books', 'typed', false]);
  await http.get('/decorated').expect('x-method', 'GET').expect(200, 'still sent');
});

it("translates messages by the request's locales, and outlives a translator that throws", async () => {
  const translator = {
    translate(issue, [locale]) {
      if (locale === 'xx') throw new Error('No catalogue');
      return locale === 'de' ? `${issue.path} ist ungültig` : undefined;
    },
  };
  const { http, logs } = await serve({
    controllers,
    providers: [{ provide: MessageTranslator, useValue: translator }],
  });
  const messageIn = async (languages: string) =>
    (await http.get('/page?page=x').set('accept-language', languages).expect(422)).body.errors[0].message;
  expect(await messageIn('en;q=0.5, de')).toBe('page ist ungültig');
  expect(await messageIn('fr')).toMatch(/^page must be/);
  expect(await messageIn('xx')).toMatch(/^page must be/);
  expect(logs.flatMap((line) => line.err?.message ?? [])).toEqual(['No catalogue']);
});
