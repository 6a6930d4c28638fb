import { IsString } from 'class-validator';
import {
  App,
  Body,
  BootError,
  Controller,
  Get,
  Injectable,
  Module,
  Optional,
  Payload,
  Post,
  Query,
  Sse,
} from 'tenonjs';
import { AmqpClient } from 'tenonjs/amqp';
import { Cache } from 'tenonjs/cache';
import { Database, DatabaseModule } from 'tenonjs/database';
import { Job, Queue, QueueModule } from 'tenonjs/queue';
import { Resque } from 'tenonjs/resque';
import { createTestApp } from 'tenonjs/testing';
import { Gateway } from 'tenonjs/ws';
import { expect, test } from 'vitest';
import { compileApp } from '#app';
import { bootProblems, defineApp, serve } from '../../../test/support/serve.js';

const containing = (text: string) => expect.stringContaining(text);

@Controller('/tickets')
class Tickets {
  @Get() list() {}
  @Post() open() {}
}

test("NestJS's hook is refused, unless its counterpart is there too", async () => {
  class Mailer {
    onModuleInit() {}
    onModuleDestroy() {}
    onShutdown() {}
  }
  expect(await bootProblems({ providers: [Mailer] })).toMatchObject([
    { code: 'TENON_DEAD_HOOK', at: 'Mailer.onModuleInit', fix: 'Rename it to onInit.' },
  ]);
});

test('a hook on a module or an app is refused', async () => {
  @Module({})
  class Mail {
    onInit() {}
  }
  @App({ imports: [Mail] })
  class Desk {
    configure() {}
  }
  await expect(createTestApp(Desk)).rejects.toMatchObject({
    problems: [
      { code: 'TENON_DEAD_HOOK', at: 'Desk.configure', fix: containing('@UseMiddleware') },
      { code: 'TENON_DEAD_HOOK', at: 'Mail.onInit', fix: containing('under providers') },
    ],
  });
});

test('a controller or a gateway that is only under providers is refused', async () => {
  @Gateway('/chat')
  class Chat {}
  expect(await bootProblems({ providers: [Tickets, Chat] })).toMatchObject([
    { code: 'TENON_UNLISTED_CONTROLLER', at: 'Tickets' },
    { code: 'TENON_UNLISTED_CONTROLLER', at: 'Chat' },
  ]);
  const { http } = await serve({ controllers: [Tickets], providers: [Tickets] });
  await http.get('/tickets').expect(204);
});

test('a forgotten module is named, at the class that needs it', async () => {
  @Injectable()
  class Desk {
    constructor(
      readonly db: Database,
      readonly queue: Queue,
    ) {}
  }
  expect(await bootProblems({ providers: [Desk] })).toMatchObject([
    { code: 'TENON_MISSING_MODULE', at: 'Desk constructor, parameter 1', message: 'Database needs DatabaseModule.' },
    { code: 'TENON_MISSING_MODULE', at: 'Desk', message: 'Queue needs QueueModule.' },
  ]);
});

test('an optional service of the framework is there only with its module', async () => {
  @Injectable()
  class Desk {
    constructor(
      @Optional() readonly db?: Database,
      @Optional() readonly queue?: Queue,
      @Optional() readonly cache?: Cache,
      @Optional() readonly amqp?: AmqpClient,
      @Optional() readonly resque?: Resque,
    ) {}
  }
  const bare = await serve({ providers: [Desk] });
  expect(Object.values(bare.app.get(Desk)).filter(Boolean)).toEqual([]);

  const queued = await serve({ imports: [QueueModule], providers: [Desk] });
  expect(Object.values(queued.app.get(Desk)).filter(Boolean)).toEqual([expect.any(Queue)]);
});

test('a DTO from "import type" does not pass for an interface', async () => {
  @Controller()
  class Desk {
    @Post() open(@Body() _ticket: unknown, @Query() _filter: unknown) {}
  }
  @Job('notify')
  class Notify {
    handle(@Payload() _ticket: unknown) {}
  }
  // As tsc records such a class. The compiler of these tests records Object.
  Reflect.defineMetadata('design:paramtypes', [Function, Function], Desk.prototype, 'open');
  Reflect.defineMetadata('design:paramtypes', [Function], Notify.prototype, 'handle');
  const problem = { code: 'TENON_UNKNOWN_TYPE', message: containing('import type') };
  const problems = await bootProblems({ imports: [QueueModule], controllers: [Desk], providers: [Notify] });
  expect(problems).toMatchObject([problem, problem, problem]);
});

test('a DTO with no decorator is pointed to @Body', async () => {
  class NewTicket {
    @IsString() subject!: string;
  }
  @Controller()
  class Desk {
    @Post() open(_ticket: NewTicket) {}
  }
  expect(await bootProblems({ controllers: [Desk] })).toMatchObject([{ fix: containing('@Body()') }]);
});

test('an instance of a guard is named, and told once for all routes', async () => {
  class Staff {}
  const { message } = new BootError(await bootProblems({ controllers: [Tickets], guards: [new Staff() as never] }));
  expect(message).toContain('[TENON_UNKNOWN_TYPE] Tickets.list; Tickets.open\n');
  expect(message.match(/an instance of Staff/g)).toHaveLength(1);
});

test('a decorated class with no metadata is not told to add a decorator', async () => {
  class Stripped {
    constructor(readonly tickets: Tickets) {}
  }
  Injectable()(Stripped);
  expect(await bootProblems({ providers: [Stripped] })).toMatchObject([{ fix: expect.stringMatching(/^Set "emit/) }]);
});

test.each([
  ['DATABASE_URL', DatabaseModule],
  ['QUEUE_URL', QueueModule],
])('a bad %s is named before anything starts', async (name, module) => {
  await expect(compileApp(defineApp({ imports: [module] }), { env: { [name]: 'file:dev.db' } })).rejects.toMatchObject({
    problems: [{ code: 'TENON_BAD_OPTION', message: containing(`${name} must start with`) }],
  });
});

test('an Observable from an @Sse method is an error, not a silent stream', async () => {
  @Controller()
  class Feed {
    @Sse() live() {
      return { subscribe() {}, pipe() {} };
    }
  }
  const { http, logs } = await serve({ controllers: [Feed] });
  await http.get('/').expect(500);
  expect(logs).toMatchObject([{ err: { message: containing('async generator') } }]);
});
