import {
  App,
  Controller,
  createApp,
  Get,
  HttpContext,
  Injectable,
  Param,
  Query,
  UseGuards,
  UseInterceptors,
  type Guard,
  type Interceptor,
  type Next,
} from 'tenonjs';

@Injectable()
class KeyGuard implements Guard {
  canActivate(ctx: HttpContext) {
    return ctx.request.header('x-key') === 'open';
  }
}

@Injectable()
class Envelope implements Interceptor {
  async intercept(_ctx: HttpContext, next: Next) {
    return { data: await next() };
  }
}

@Controller()
class Routes {
  @Get('/hello')
  hello() {
    return { hello: 'world' };
  }

  @Get('/users/:id')
  @UseGuards(KeyGuard)
  @UseInterceptors(Envelope)
  user(@Param('id') id: number, @Query('fields') fields: string) {
    return { id, fields };
  }
}

@App({ controllers: [Routes] })
class Bench {}

console.log(await (await createApp(Bench)).listen({ port: 0 }));
