import { IsInt } from 'class-validator';
import request from 'supertest';
import { App, Config, Controller, Environment, Get, Injectable } from 'tenonjs';
import { createTestApp } from 'tenonjs/testing';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';

@Config('mail')
class MailConfig {
  @IsInt() port = 25;
  @IsInt() retries = 0;
}

@Injectable()
class Mailer {
  send = () => 'real';
}

@Injectable()
class Locked {
  canActivate() {
    return false;
  }
}

@Controller()
class Mail {
  @Get('/mail') send(mailer: Mailer, { port, retries }: MailConfig) {
    return { by: mailer.send(), port, retries };
  }
}

@App({ controllers: [Mail], guards: [Locked], http: { prefix: '/api' } })
class Shop {}

const unlocked = { provide: Locked, useValue: { canActivate: () => true } };

async function boot(options = {}) {
  const app = await createTestApp(Shop, options);
  onTestFinished(() => app.close());
  return { app, mail: () => request(app.server).get('/api/mail') };
}

test('a global guard applies unless it is overridden, and only in that app', async () => {
  const [open, production] = [await boot({ overrides: [unlocked] }), await boot()];
  await open.mail().expect(200, { by: 'real', port: 25, retries: 0 });
  await production.mail().expect(403);
});

test.each([
  { useValue: { send: () => 'fake' } },
  { useFactory: async () => ({ send: () => 'fake' }) },
  {
    useClass: class {
      send = () => 'fake';
    },
  },
])('a provider is overridden by %o', async (fake) => {
  const { mail } = await boot({ overrides: [unlocked, { provide: Mailer, ...fake }] });
  expect((await mail()).body.by).toBe('fake');
});

test('a config value is laid over its file, and validated', async () => {
  const root = temporaryFolder({ 'config/mail.toml': 'port = 587\nretries = 3' });
  const { mail } = await boot({ root, overrides: [unlocked], config: { 'mail.port': 2525 } });
  await mail().expect(200, { by: 'real', port: 2525, retries: 3 });
  await expect(boot({ config: { 'mail.port': 'high' } })).rejects.toThrow(/port/);
});

test('storage is in memory, even where .env names a place, unless the test names one', async () => {
  const root = temporaryFolder({ '.env': 'DATABASE_URL=sqlite:real.db\nQUEUE_URL=sqlite:real-queue.db' });
  const { app } = await boot({ root, env: { QUEUE_URL: 'sqlite:chosen.db' } });
  expect(app.get(Environment).get('DATABASE_URL')).toBe(process.env.DATABASE_URL ?? 'sqlite::memory:');
  expect(app.get(Environment).get('QUEUE_URL')).toBe('sqlite:chosen.db');
});

test.each(['CACHE_URL', 'RATE_LIMIT_URL', 'CHANNELS_URL', 'AMQP_URL', 'RESQUE_URL'])(
  '%s is not taken from .env',
  async (name) => {
    const { app } = await boot({ root: temporaryFolder({ '.env': `${name}=memory:` }) });
    expect(app.get(Environment).get(name)).toBe(process.env[name]);
  },
);

test('it listens at its url, and takes no signals', async () => {
  const listeners = process.listenerCount('SIGTERM');
  const { app } = await boot();
  expect((await fetch(`${app.url}/api/mail`)).status).toBe(403);
  expect(process.listenerCount('SIGTERM')).toBe(listeners);
});
