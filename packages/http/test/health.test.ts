import { Controller, Get, Injectable } from 'tenonjs';
import { expect, it } from 'vitest';
import { bootProblems, serve } from '../../../test/support/serve.js';

@Injectable()
class Database {
  ping: (signal: AbortSignal) => unknown = () => {};
}

@Injectable()
class DatabaseCheck {
  constructor(private database: Database) {}
  check(signal: AbortSignal) {
    return this.database.ping(signal);
  }
}

it("serves probes outside the app's prefix, guards, host check and access log", async () => {
  class Closed {
    canActivate() {
      return false;
    }
  }
  const options = { prefix: '/api', allowedHosts: ['shop.example'], accessLog: true, health: true };
  const { http, logs } = await serve({ guards: [Closed], http: options });
  await http.get('/health/live').expect(200, { status: 'up' }).expect('cache-control', 'no-store');
  await http.get('/health/ready').expect(200, { status: 'up', checks: {} });
  expect(logs).toEqual([]);
});

it.each([
  ['returned false', () => false],
  ['password', () => Promise.reject(new Error('wrong password'))],
  [
    'bad address',
    () => {
      throw new Error('bad address');
    },
  ],
  ['within 50 ms', () => new Promise(() => {})],
])('tells only the log why a check failed: %s', async (cause, ping) => {
  const health = { readiness: '/readyz', checks: { database: DatabaseCheck }, timeout: 50 };
  const { app, http, logs } = await serve({ http: { health } });
  await http.get('/readyz').expect(200, { status: 'up', checks: { database: 'up' } });
  let signal;
  app.get(Database).ping = (given) => ((signal = given), ping());
  await http.get('/readyz').expect(503, { status: 'down', checks: { database: 'down' } });
  await http.get('/health/live').expect(200);
  expect(logs).toMatchObject([{ check: 'database', err: { message: expect.stringContaining(cause) } }]);
  expect(signal.aborted).toBe(cause.startsWith('within'));
});

it('goes on serving with readiness false during the drain delay', async () => {
  @Controller()
  class Books {
    @Get() list() {
      return [];
    }
  }
  const { app, url } = await serve({ controllers: [Books], http: { health: { drainDelay: '2s' } } });
  const closed = app.close();
  const answers = await Promise.all(['/health/ready', '/health/live', '/'].map((path) => fetch(url + path)));
  expect(answers.map(({ status }) => status)).toEqual([503, 200, 200]);
  expect(await answers[0].json()).toMatchObject({ status: 'closing' });
  await closed;
  expect(app.server.listening).toBe(false);
});

it('refuses a check with no check() method at boot', async () => {
  const problems = await bootProblems({ http: { health: { checks: { database: Database } } } });
  expect(problems).toMatchObject([{ code: 'TENON_MISSING_METHOD', at: 'http.health.checks.database' }]);
});
