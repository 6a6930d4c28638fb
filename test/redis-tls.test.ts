import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from './support/folder.js';
import { startFixture } from './support/process.js';
import { connectRedis, freePort, hasRedisServer, startRedis } from './support/redis.js';
import { tls } from './support/tls.js';

async function startTlsRedis() {
  const folder = temporaryFolder({ 'cert.pem': tls.cert, 'key.pem': tls.key });
  const [cert, key] = [path.join(folder, 'cert.pem'), path.join(folder, 'key.pem')];
  const port = await freePort();
  const files = ['--tls-cert-file', cert, '--tls-key-file', key];
  const plain = await startRedis('--tls-port', `${port}`, '--tls-auth-clients', 'no', ...files);
  const url = `rediss://127.0.0.1:${port}`;
  return { redis: connectRedis(plain.url), cert, env: { QUEUE_URL: url, CACHE_URL: url, CHANNELS_URL: url } };
}

describe.skipIf(!hasRedisServer)('rediss://', () => {
  test('carries the queue, the cache and channels', async () => {
    const { redis, cert, env } = await startTlsRedis();
    const app = startFixture('over-tls', { env: { ...env, NODE_EXTRA_CA_CERTS: cert } });
    expect(await app.exited, app.output()).toBe(0);
    expect(app.output()).toContain('cached worked');
    expect(await redis.keys('*channels*')).not.toEqual([]);
  });

  test('refuses a certificate that it does not trust, and says so', async () => {
    const { redis, env } = await startTlsRedis();
    const app = startFixture('over-tls', { env });
    expect(await app.exited).toBe(1);
    expect(app.output()).toMatch(/self.signed certificate/);
    expect(await redis.dbsize()).toBe(0);
  });
});
