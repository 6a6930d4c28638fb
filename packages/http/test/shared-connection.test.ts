import { Body, Controller, Get, Post } from 'tenonjs';
import { expect, test } from 'vitest';
import { serve } from '../../../test/support/serve.js';
import { connectHttp2, tls } from '../../../test/support/tls.js';

test('a request times out while others upload on its HTTP/2 connection', async () => {
  @Controller()
  class Busy {
    @Get('/', { timeout: 500 }) hang() {
      return new Promise(() => {});
    }
    @Post() take(@Body() _bytes: Buffer) {}
  }
  const { url } = await serve(
    { controllers: [Busy], http: { tls, http2: true } },
    { env: { APP_SHUTDOWN_TIMEOUT_SECS: '1' } },
  );
  const { send } = connectHttp2(url);
  let status: number | undefined;
  void send('GET', '/').then((answer) => (status = answer.status));
  for (const end = Date.now() + 5000; !status && Date.now() < end;) await send('POST', '/', {}, Buffer.alloc(300_000));
  expect(status).toBe(503);
});
