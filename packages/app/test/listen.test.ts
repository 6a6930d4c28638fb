import { expect, test } from 'vitest';
import { startFixture } from '../../../test/support/process.js';
import { serve } from '../../../test/support/serve.js';

test.each([
  ['APP_LISTEN over HOST and PORT', { APP_LISTEN: '127.0.0.1:0', HOST: '127.0.0.2', PORT: 'unused' }, '127.0.0.1'],
  ['HOST and PORT', { APP_LISTEN: undefined, HOST: '127.0.0.2', PORT: '0' }, '127.0.0.2'],
  ['PORT alone', { APP_LISTEN: undefined, HOST: undefined, PORT: '0' }, '127.0.0.1'],
])('listens as told by %s', async (_, env, host) => {
  const [url, hostname, port] = await startFixture('shutdown', { env }).printed(/http:\/\/([\d.]+):(\d+)/);
  expect(hostname).toBe(host);
  expect(port).not.toBe('8000');
  expect((await fetch(`${url}/missing`)).status).toBe(404);
});

test('an address with no valid port is a boot error', async () => {
  const service = startFixture('shutdown', { env: { APP_LISTEN: '127.0.0.1:99999' } });
  expect(await service.exited).toBe(1);
  expect(service.output()).toMatch(/TENON_BAD_OPTION.*APP_LISTEN/s);
});

test('a closed app does not listen again', async () => {
  const { app } = await serve({});
  await Promise.all([app.close(), app.close()]);
  await expect(app.listen({ port: 0 })).rejects.toThrow('The app has been closed');
});
