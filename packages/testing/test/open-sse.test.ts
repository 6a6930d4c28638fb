import { Body, Controller, Headers, Sse, SseStream } from 'tenonjs';
import { openSse } from 'tenonjs/testing';
import { expect, test } from 'vitest';
import { serve } from '../../../test/support/serve.js';

@Controller()
class Streams {
  @Sse('/echo', { method: 'POST' }) *echo(@Body() body: unknown, @Headers('x-name') name: string, stream: SseStream) {
    yield { event: name, id: `${stream.lastEventId}+1`, data: body };
  }

  @Sse('/idle') idle() {}
}

const boot = async () => (await serve({ controllers: [Streams] })).app;

test('sends a body, headers and the last id, and parses what comes back', async () => {
  const feed = await openSse(await boot(), '/echo', { body: { n: 1 }, headers: { 'x-name': 'row' }, lastEventId: 'é' });
  expect(await feed.next()).toEqual({ event: 'row', id: 'é+1', data: { n: 1 }, text: '{"n":1}' });
  expect(feed.lastEventId).toBe('é+1');
  await expect(feed.next()).rejects.toThrow('ended with no further message');
});

test.each([
  ['several lines', 'a\n\n b'],
  ['Unicode line separators', 'a\u2028b\u2029c'],
  ['broken JSON', '{not json'],
  ['characters split between chunks', '日本'.repeat(100_000)],
])('gives back text with %s', async (_, body) => {
  const feed = await openSse(await boot(), '/echo', { body });
  expect(await feed.rest()).toMatchObject([{ event: 'message', data: body }]);
});

test('rejects with the status and body of a refusal', async () => {
  const refused = { status: 404, message: expect.stringMatching(/\/missing answered 404.*Not Found/) };
  await expect(openSse(await boot(), '/missing')).rejects.toMatchObject(refused);
});

test('a wait ends at its timeout', async () => {
  const feed = await openSse(await boot(), '/idle');
  await expect(feed.next({ timeout: 10 })).rejects.toThrow('Waited 10 ms for a message');
  await expect(feed.rest({ timeout: 10 })).rejects.toThrow('for the connection to end');
  feed.close();
  expect(await feed.rest()).toEqual([]);
});

test('does not reopen a closed app', async () => {
  const app = await boot();
  await app.close();
  await expect(openSse(app, '/idle')).rejects.toThrow('The app has been closed');
  expect(app.server.listening).toBe(false);
});
