import Fastify from 'fastify';

const object = (properties: Record<string, unknown>) => ({ type: 'object', properties });
const string = { type: 'string' };
const number = { type: 'number' };

const app = Fastify();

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

console.log(await app.listen({ port: 0, host: '127.0.0.1' }));
