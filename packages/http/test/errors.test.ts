import { Controller, Get, HttpError, HttpResponse, NotFoundError, Query } from 'tenonjs';
import { expect, it } from 'vitest';
import { serve } from '../../../test/support/serve.js';

function serveHandler(handle: (response: HttpResponse) => unknown, http = {}) {
  @Controller()
  class Subject {
    @Get() run(response: HttpResponse, @Query('n') _n: number) {
      return handle(response);
    }
  }
  return serve({ controllers: [Subject], http });
}

const failWith = (error: unknown) => serveHandler(() => Promise.reject(error));

it('sends an HttpError as a problem, with its headers and extensions, and logs no error', async () => {
  const options = { headers: { 'retry-after': '5' }, extensions: { type: '/slow', status: 200 }, cause: 'secret' };
  const { http, logs } = await failWith(new HttpError(429, 'Slow down', options));
  await http
    .get('/')
    .expect('content-type', 'application/problem+json; charset=utf-8')
    .expect('retry-after', '5')
    .expect(429, { title: 'Too Many Requests', status: 429, detail: 'Slow down', type: '/slow' });
  expect(logs.filter((line) => line.err)).toEqual([]);
});

it('lists invalid fields', async () => {
  const { http } = await serveHandler(() => {});
  expect((await http.get('/?n=x').expect(422)).body).toEqual({
    title: 'Unprocessable Content',
    status: 422,
    detail: '1 field is invalid',
    errors: [{ in: 'query', path: 'n', rule: 'isNumber', message: expect.stringMatching(/^n must be/) }],
  });
});

const circular = { self: {} };
circular.self = circular;

it.each([
  ['an Error', new Error('secret')],
  ['null', null],
  ['undefined', undefined],
  ['a string', 'secret'],
  ['a symbol', Symbol('secret')],
  ['a circular object', circular],
  ["an upstream's status", Object.assign(new Error('secret'), { status: 401 })],
  ['an error with a broken header', new NotFoundError('secret', { headers: { a: 'b\r\nc: d' } })],
  ['an error that JSON cannot hold', new NotFoundError('secret', { extensions: circular })],
])('answers %s with a bare 500 whose id is in the log', async (_, thrown) => {
  const { http, logs } = await failWith(thrown);
  const { body, headers } = await http.get('/').expect(500);
  expect(body).toEqual({ title: 'Internal Server Error', status: 500, requestId: headers['x-request-id'] });
  expect(logs.filter((line) => line.err)).toMatchObject([{ requestId: body.requestId }]);
});

it('logs the stack and the route, without the query', async () => {
  const { http, logs } = await failWith(new Error('Disk full'));
  await http.get('/?token=secret').expect(500);
  expect(logs.find((line) => line.err)).toMatchObject({
    msg: 'Subject.run failed',
    err: { stack: expect.stringMatching(/Disk full.*errors\.test\.ts/s) },
  });
  expect(JSON.stringify(logs)).not.toContain('secret');
});

it('shows an error that Connect middleware marks as exposed', async () => {
  const { http } = await failWith(Object.assign(new Error('Bad token'), { status: 403, expose: true }));
  await http.get('/').expect(403, { title: 'Forbidden', status: 403, detail: 'Bad token' });
});

it("keeps a client's request id only if it is safe", async () => {
  const { http } = await serveHandler(() => {}, { requestIdHeader: true });
  await http.get('/').set('x-request-id', 'abc-1').expect(204).expect('x-request-id', 'abc-1');
  for (const id of ['a "b"', 'x'.repeat(129)])
    await http
      .get('/')
      .set('x-request-id', id)
      .expect('x-request-id', /^[\da-f-]{36}$/);
});

it('drops the headers of the body that an error replaces', async () => {
  const { http } = await serveHandler((response) => {
    response.header('content-encoding', 'gzip').header('x-kept', '1');
    throw new NotFoundError();
  });
  expect((await http.get('/').expect(404).expect('x-kept', '1')).headers).not.toHaveProperty('content-encoding');
});

it('sends a BigInt as a string, and a circular result as a 500', async () => {
  await (await serveHandler(() => ({ id: 2n ** 64n }))).http.get('/').expect(200, { id: '18446744073709551616' });
  await (await serveHandler(() => circular)).http.get('/').expect(500);
});

it('cuts the connection when half an answer has gone out', async () => {
  const { url, logs } = await serveHandler(({ raw }) => {
    raw.write('half');
    throw new Error('Too late');
  });
  await expect(fetch(url).then((response) => response.text())).rejects.toThrow(TypeError);
  expect(logs.find((line) => line.err).err.message).toBe('Too late');
});
