import { Application, compileApp, type CreateAppOptions } from '#app';
import type { Class } from '#core';
import { HttpServer } from '#http';

/** Kept in memory unless the test or the real environment names a place: the one in `.env` holds a developer's data. */
const STORES = ['DATABASE_URL', 'QUEUE_URL'];

/** As `STORES`, but blanked: each is in memory by default, or has no default and must be named by the test. */
const SERVERS = ['CACHE_URL', 'RATE_LIMIT_URL', 'CHANNELS_URL', 'AMQP_URL', 'RESQUE_URL'];

/** An app that is listening on a port of its own. */
export interface TestApp extends Application {
  /** As in `http://127.0.0.1:49152`. */
  readonly url: string;
}

/** Boots the same app as production does, with the overrides given. It logs only warnings and errors. */
export async function createTestApp(type: Class, options: CreateAppOptions = {}): Promise<TestApp> {
  const env = { ...options.env };
  const named = (name: string) => (name in env ? env[name] : process.env[name]);
  for (const name of STORES) env[name] = named(name) || 'sqlite::memory:';
  for (const name of SERVERS) env[name] = named(name) ?? '';
  const compiled = await compileApp(type, { ...options, env, envDefaults: { LOG_LEVEL: 'warn' } });
  await compiled.kernel.start(compiled.shutdownTimeout);
  const app = new Application(compiled);
  // With a server that is listening already, supertest neither opens nor closes it for each request.
  return Object.assign(app, { url: await app.get(HttpServer).listen({ port: 0, host: '127.0.0.1' }) });
}
