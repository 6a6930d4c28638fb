import { once } from 'node:events';
import { Controller, Cookies, Event, Get, HttpResponse, Injectable, ListensTo, Sse, SseStream } from 'tenonjs';
import { AuthModule, Hasher } from 'tenonjs/auth';
import { CacheModule, CacheResponse, RateLimit } from 'tenonjs/cache';
import { DatabaseModule } from 'tenonjs/database';
import { Job, JobContext, PermanentError, QueueModule, type QueueOptions } from 'tenonjs/queue';
import { ResqueContext, ResqueJob, ResqueModule } from 'tenonjs/resque';
import { serve } from '../support/serve.js';

// The app that writes the fixtures and opens them. They hold its names and values, so add to it and change nothing.

export const CENTURY = '36500d';
export const FAR_OFF = new Date('2200-01-01');
export const PASSWORD = 'correct horse ☃';
export const MIGRATIONS = {
  'migrations/0001_notes.sql': '-- up\nCREATE TABLE notes (body TEXT);\n-- down\nDROP TABLE notes;\n',
};

/** Each type that the payload encoding keeps. */
export const VALUE = {
  json: [null, true, 1.5, 'é "日本" \0 😀', { nested: [] }],
  numbers: [-0, NaN, Infinity, -Infinity, 2n ** 70n],
  missing: undefined,
  date: new Date('2001-02-03T04:05:06.007Z'),
  map: new Map([[1, new Set(['a'])]]),
  buffer: Buffer.from([0, 255]),
  bytes: new Uint8Array([1, 2]),
  lookalike: { $: 'date', v: 'text' },
};

/** A stack would name the folders of the machine that wrote it. */
const withoutStack = (error: Error) => Object.assign(error, { stack: String(error) });

@Job('echo')
export class Echo {
  handle(payload: unknown) {
    return payload;
  }
}

@Job('fail', { backoff: [CENTURY] })
export class Fail {
  handle({ forGood }) {
    throw withoutStack(forGood ? new PermanentError('no such user') : new Error('try later'));
  }
}

/** Saves its state and hangs. A later attempt returns what was saved. */
@Job('resume', { backoff: 0 })
export class Resume {
  async handle(_payload: unknown, job: JobContext) {
    if (job.state) return job.state;
    await job.save(VALUE);
    await job.progress(40);
    await once(job.signal, 'abort');
  }
}

@Event('order.placed')
export class OrderPlaced {
  constructor(readonly at: Date) {}
  shouldBeQueued() {
    return { queue: 'paused' };
  }
}

@Injectable()
export class Receipts {
  readonly sent = [];
  @ListensTo(OrderPlaced) send(event: OrderPlaced) {
    this.sent.push(event);
  }
}

@Injectable()
class Users {
  findById(id) {
    return { id };
  }
}

@Controller()
class Pages {
  @Get('/login') login(response: HttpResponse) {
    response.cookie('user', 'zoë; 7', { signed: true });
  }
  @Get('/me') me(@Cookies('user', { signed: true }) user: string) {
    return { user };
  }
  @Get('/cached') @CacheResponse(CENTURY, { shared: true }) cached(response: HttpResponse) {
    response.header('x-edition', 'first');
    return { cached: true };
  }
  @Get('/limited') @RateLimit({ limit: 2, window: CENTURY }) limited() {}
  @Sse('/news') news(stream: SseStream) {
    stream.join('news');
  }
}

const SOON = { APP_SHUTDOWN_TIMEOUT_SECS: '0.3' };

export function serveJobs(options: QueueOptions, imports = [], root?: string) {
  const keep = { completed: { age: CENTURY }, dead: { age: CENTURY } };
  const queues = { default: { keep }, paused: { keep, concurrency: 1 } };
  const queue = QueueModule.configure({ namespace: 'shop', queues, lease: 500, worker: { id: 'first' }, ...options });
  return serve({ imports: [queue, ...imports], providers: [Echo, Fail, Resume, Receipts] }, { root, env: SOON });
}

/** The database is `app.db` under `root`, and the queue is in memory. */
export function serveDatabase(root: string) {
  const imports = [
    DatabaseModule.configure({ url: 'sqlite:app.db' }),
    AuthModule.configure({ owners: { user: Users } }),
  ];
  return serveJobs({ url: 'sqlite::memory:' }, imports, root);
}

export function servePages(url = 'memory:') {
  return serve({
    imports: [CacheModule.configure({ url, namespace: 'shop', timeout: '10s' })],
    controllers: [Pages],
    providers: [Hasher],
    http: { cookies: { secret: 'the secret of the stored fixtures' } },
    realtime: { url, namespace: 'shop', history: { age: CENTURY } },
  });
}

/** With `hang`, its job never ends. `started` gathers the arguments of each run. */
export async function serveResque(url: string, hang = false) {
  const started = [];
  @ResqueJob('Mail', { queue: 'mail' })
  class Mail {
    async handle(args: unknown[], job: ResqueContext) {
      started.push(args);
      if (hang) await once(job.signal, 'abort');
    }
  }
  const imports = [ResqueModule.configure({ url, concurrency: 1, interval: 20, lease: '5s' })];
  return { ...(await serve({ imports, providers: [Mail] }, { env: SOON })), started };
}
