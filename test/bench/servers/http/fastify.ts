import Fastify from 'fastify';
import { listBooksByHand, receiptOf } from './data.js';

const object = (properties: Record<string, unknown>) => ({ type: 'object', properties });
const strict = (properties: Record<string, unknown>) => ({
  ...object(properties),
  required: Object.keys(properties),
  additionalProperties: false,
});
const string = { type: 'string' };
const number = { type: 'number' };

class Viewer {
  constructor(readonly name: string | undefined) {}
}

declare module 'fastify' {
  interface FastifyRequest {
    viewer: Viewer | null;
  }
}

const app = Fastify().decorateRequest('viewer', null);

app.get('/hello', { schema: { response: { 200: object({ hello: string }) } } }, () => ({ hello: 'world' }));

app.get<{ Params: { id: number }; Querystring: { fields: string } }>(
  '/users/:id',
  {
    schema: {
      params: object({ id: number }),
      querystring: object({ fields: string }),
      response: { 200: object({ data: object({ id: number, fields: string }) }) },
    },
    onRequest(request, reply, done) {
      if (request.headers['x-key'] === 'open') done();
      else void reply.code(403).send();
    },
    preSerialization: (_request, _reply, payload, done) => done(null, { data: payload }),
  },
  (request) => ({ id: request.params.id, fields: request.query.fields }),
);

const item = strict({
  sku: { type: 'string', maxLength: 20 },
  quantity: { type: 'integer', minimum: 1 },
  price: { type: 'integer', minimum: 0 },
});
app.post<{ Body: Parameters<typeof receiptOf>[0] }>(
  '/orders',
  {
    schema: {
      body: strict({
        customer: { type: 'string', maxLength: 100 },
        items: { type: 'array', minItems: 1, items: item },
      }),
      response: { 201: object({ customer: string, quantity: number }) },
    },
  },
  (request, reply) => void reply.code(201).send(receiptOf(request.body)),
);

app.get(
  '/me',
  {
    schema: { response: { 200: object({ name: string }) } },
    onRequest(request, _reply, done) {
      request.viewer = new Viewer(request.headers['x-user'] as string | undefined);
      done();
    },
  },
  (request) => ({ name: request.viewer!.name }),
);

const book = object({ id: number, title: string, price: number, author: object({ id: number, name: string }) });
app.get<{ Querystring: { include?: string } }>(
  '/books',
  { schema: { querystring: object({ include: string }), response: { 200: { type: 'array', items: book } } } },
  (request) => listBooksByHand(request.query.include),
);

console.log(await app.listen({ port: 0, host: '127.0.0.1' }));
