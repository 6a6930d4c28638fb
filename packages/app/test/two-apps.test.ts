import { expect, test } from 'vitest';
import { startFixture } from '../../../test/support/process.js';

test('two apps in one process keep their own singletons and request ids, and one signal closes both', async () => {
  const service = startFixture('two-apps', { env: { LOG_LEVEL: 'info' } });
  const [, first, second] = await service.printed(/urls (\S+) (\S+)\n/);
  const count = async (url, id) => (await fetch(`${url}/count`, { headers: { 'x-request-id': id } })).json();
  const counts = await Promise.all([count(first, 'a'), count(first, 'b'), count(second, 'c')]);
  expect([counts[0] + counts[1], counts[2]]).toEqual([3, 1]);

  service.child.kill('SIGTERM');
  expect(await service.exited).toBe(0);
  const lines = service.output().split('\n');
  expect(lines).toEqual(expect.arrayContaining(['closed at 2', 'closed at 1']));
  const ids = lines.filter((line) => line.includes('Counted')).map((line) => JSON.parse(line).requestId as string);
  expect(ids.toSorted()).toEqual(['a', 'b', 'c']);
});
