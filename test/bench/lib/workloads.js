const order = (quantity) =>
  JSON.stringify({
    customer: 'Ada Lovelace',
    items: Array.from({ length: 10 }, (_, index) => ({ sku: `SKU-${1000 + index}`, quantity, price: 1299 })),
  });

const json = { 'content-type': 'application/json' };

/** `refused` is a request that every server must turn down, which shows that its checks are on. */
export const WORKLOADS = [
  { name: 'plain JSON', path: '/hello', rivals: ['fastify', 'nest', 'bare'] },
  {
    name: 'parameter, query, guard, interceptor',
    path: '/users/42?fields=name',
    headers: { 'x-key': 'open' },
    refused: { headers: {} },
    rivals: ['fastify', 'nest', 'bare'],
  },
  {
    name: 'validated order of 10 items',
    path: '/orders',
    headers: json,
    body: order(2),
    refused: { body: order(0) },
    rivals: ['fastify', 'nest'],
  },
  { name: 'request-scoped provider', path: '/me', headers: { 'x-user': 'ada' }, rivals: ['fastify', 'nest'] },
  { name: '50 rows with one include', path: '/books?include=author', rivals: ['fastify', 'nest'] },
];

export async function answerOf(server, { path, headers, body }) {
  const response = await fetch(server.url + path, { method: body ? 'POST' : 'GET', headers, body });
  return response.ok ? { status: response.status, body: await response.json() } : { refused: response.status < 500 };
}
