import {
  Catch,
  ConflictError,
  Controller,
  Get,
  HttpContext,
  Injectable,
  Query,
  Reflector,
  UnauthorizedError,
  UseFilters,
  UseGuards,
  UseInterceptors,
  UseMiddleware,
  type ConnectMiddleware,
} from 'tenonjs';
import { describe, expect, it, vi } from 'vitest';
import { serve } from '../../../test/support/serve.js';

class SoldOut extends Error {}

@Controller()
class Shop {
  @Get('/ok') ok(@Query('n') n: number = 1) {
    return { n };
  }
  @Get('/sold-out') soldOut() {
    throw new SoldOut();
  }
}

const controllers = [Shop];

it('runs each stage from the app inwards, and unwinds in reverse', async () => {
  const trace: string[] = [];
  const around = async (name: string, next) => {
    trace.push(name);
    const result = await next();
    trace.push(`/${name}`);
    return result;
  };
  const levels = ['app', 'parent', 'class', 'method'];
  const [app, parent, own, method] = levels.map((level) => {
    @Injectable()
    class Stage {
      use(_, next) {
        return around(`use ${level}`, next);
      }
      canActivate() {
        return trace.push(`guard ${level}`) > 0;
      }
      intercept(_, next) {
        return around(`intercept ${level}`, next);
      }
    }
    return Stage;
  });
  @Controller()
  @UseInterceptors(own)
  @UseGuards(own)
  @UseMiddleware(own)
  class Child {
    @Get() @UseMiddleware(method) @UseGuards(method) @UseInterceptors(method) show() {
      trace.push('handler');
    }
  }
  @Controller({ controllers: [Child] })
  @UseMiddleware(parent)
  @UseGuards(parent)
  @UseInterceptors(parent)
  class Parent {}

  const { http } = await serve({ controllers: [Parent], middleware: [app], guards: [app], interceptors: [app] });
  await http.get('/').expect(204);
  const each = (stage: string) => levels.map((level) => `${stage} ${level}`);
  expect(trace).toEqual([
    ...each('use'),
    ...each('guard'),
    ...each('intercept'),
    'handler',
    ...each('/intercept').toReversed(),
    ...each('/use').toReversed(),
  ]);
});

describe('middleware', () => {
  it('sees the final status of errors and unmatched requests, which skip guards', async () => {
    @Injectable()
    class Stamp {
      async use({ response }: HttpContext, next) {
        await next();
        response.header('x-saw', response.statusCode);
      }
      canActivate() {
        return false;
      }
    }
    const { http } = await serve({ controllers, middleware: [Stamp], guards: [Stamp] });
    await http.get('/ok').expect(403).expect('x-saw', '403');
    await http.get('/nope').expect(404).expect('x-saw', '404');
    await http.post('/ok').expect(405).expect('x-saw', '405');
    await http.get('/%E0%A4%A').expect(400).expect('x-saw', '400');
  });

  it('may answer by itself, or call next() without awaiting it', async () => {
    @Injectable()
    class Hasty {
      use(ctx: HttpContext, next) {
        return ctx.request.path === '/ping' ? 'pong' : void next();
      }
    }
    const { http } = await serve({ controllers, middleware: [Hasty] });
    await http.get('/ping').expect(200, 'pong');
    await http.get('/ok').expect(200, { n: 1 });
  });

  it.each<[string, ConnectMiddleware, number, RegExp]>([
    ['goes on', (_, __, next) => next(), 200, /"n":1/],
    ['goes on later', (_, __, next) => setImmediate(next), 200, /"n":1/],
    ['answers', (_, response) => response.end('mine'), 200, /^mine$/],
    ['answers later', (_, response) => setImmediate(() => response.end('mine')), 200, /^mine$/],
    ['passes an error', (_, __, next) => next(new ConflictError('Taken')), 409, /Taken/],
    ['rejects', () => Promise.reject(new Error('Broken')), 500, /requestId/],
  ])('takes a Connect function that %s', async (_, handle, status, text) => {
    const stamp = (_request, response, next) => next(void response.setHeader('x-stamp', '1'));
    const { http } = await serve({ controllers, middleware: [stamp, handle] });
    await http.get('/ok').expect('x-stamp', '1').expect(status, text);
  });
});

it("lets a guard read metadata and hand each request's user to the handler", async () => {
  const Roles = Reflector.createDecorator<string[]>();
  let arrived = 0;
  @Injectable({ scope: 'request' })
  class Viewer {
    role: string;
  }
  @Injectable()
  class RoleGuard {
    async canActivate(ctx: HttpContext) {
      const role = ctx.request.header('x-role');
      if (!role) throw new UnauthorizedError();
      ctx.get(Viewer).role = role;
      arrived++;
      await vi.waitUntil(() => arrived >= 2, { timeout: 15_000, interval: 5 });
      return ctx.metadata(Roles).includes(role);
    }
  }
  @Controller()
  @UseGuards(RoleGuard)
  @Roles(['admin'])
  class Office {
    @Get('/safe') safe() {}
    @Get('/me') @Roles(['clerk', 'guest']) me(viewer: Viewer) {
      return viewer.role;
    }
  }
  const { http } = await serve({ controllers: [Office] });
  await Promise.all(['clerk', 'guest'].map((role) => http.get('/me').set('x-role', role).expect(200, role)));
  await http.get('/me').set('x-role', 'admin').expect(403);
  await http.get('/safe').set('x-role', 'admin').expect(204);
  await http.get('/safe/').set('x-role', 'clerk').expect(403);
  await http.get('/safe').expect(401);
});

it('lets an interceptor replace a result or an error, of validation too', async () => {
  @Injectable()
  class Envelope {
    intercept(_, next) {
      return next().then(
        (data) => ({ data }),
        (error) => ({ failed: error.constructor.name }),
      );
    }
  }
  const { http } = await serve({ controllers, interceptors: [Envelope] });
  await http.get('/ok').expect(200, { data: { n: 1 } });
  await http.get('/sold-out').expect(200, { failed: 'SoldOut' });
  await http.get('/ok?n=x').expect(200, { failed: 'ValidationError' });
});

describe('filters', () => {
  @Catch()
  class Everything {
    catch(error) {
      return { caught: error.constructor.name };
    }
  }
  @Catch(SoldOut)
  class Rethrow {
    catch() {
      throw new ConflictError();
    }
  }
  @Catch(SoldOut)
  class Answer {
    async catch(_, ctx: HttpContext) {
      ctx.response.status(410);
      return { soldOut: true };
    }
  }
  @Controller()
  @UseFilters(Rethrow)
  class Filtered {
    @Get('/method') @UseFilters(Answer) method() {
      throw new SoldOut();
    }
    @Get('/class') own() {
      throw new SoldOut();
    }
    @Get('/other') @UseFilters(Answer) other() {
      throw new TypeError('Broken');
    }
  }

  it.each([
    ['/method', 410, { soldOut: true }],
    ['/class', 409, { caught: 'ConflictError' }],
    ['/other', 500, { caught: 'TypeError' }],
    ['/nope', 404, { caught: 'NotFoundError' }],
  ])('answer %s from the nearest that matches', async (path, status, body) => {
    const { http } = await serve({ controllers: [Filtered], filters: [Everything] });
    await http.get(path).expect(status, body);
  });
});

it('takes a method whose name starts with "class" for a Connect function', async () => {
  const robots = {
    classify(this: void, _request, response, next) {
      response.setHeader('x-robot', 'no');
      next();
    },
  };
  const { http } = await serve({ middleware: [robots.classify] });
  await http.get('/').expect(404).expect('x-robot', 'no');
});
