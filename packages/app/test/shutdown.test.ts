import { expect, test } from 'vitest';
import { startFixture } from '../../../test/support/process.js';

test.each(['SIGTERM', 'SIGINT'] as const)('%s finishes a request and a stream, then exits 0', async (signal) => {
  const service = startFixture('shutdown');
  const url = await service.url();
  const stream = await fetch(`${url}/feed`);
  const slow = fetch(`${url}/slow`);
  await service.printed(/request started/);
  service.child.kill(signal);

  expect(await (await slow).text()).toBe('finished');
  expect(await stream.text()).toBe('');
  expect(await service.exited).toBe(0);
  expect(service.output()).toMatch(/stream closed\nshut down\n$/);
});

test('a request that outlasts the shutdown timeout is cut off, and the exit code is 1', async () => {
  const service = startFixture('shutdown', { env: { APP_SHUTDOWN_TIMEOUT_SECS: '0.2' } });
  const stuck = fetch(`${await service.url()}/stuck`).catch(() => 'cut off');
  await service.printed(/request started/);
  service.child.kill('SIGTERM');
  expect([await stuck, await service.exited]).toEqual(['cut off', 1]);
  expect(service.output()).toContain('shut down');
});

test.each(['createApp', 'createTestApp'])('after %s and close(), the process ends by itself', async (BOOT) => {
  const service = startFixture('closes-itself', { env: { BOOT } });
  expect(await service.exited).toBe(0);
  expect(service.output()).toContain('pong, 0 signal listeners');
});
