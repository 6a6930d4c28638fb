import { test } from 'vitest';
import { openShop } from './shop.js';

test.each([
  ['post', '/api/books'],
  ['patch', '/api/books/1'],
  ['delete', '/api/books/1'],
  ['put', '/api/books/1/cover'],
  ['get', '/api/orders/1'],
])('%s %s needs the admin token', async (method, path) => {
  const { visitor } = await openShop();
  await visitor[method](path).expect(401).expect('www-authenticate', 'Bearer');
  await visitor[method](path).auth('wrong', { type: 'bearer' }).expect(403);
});

test('admits nobody while no token is set', async () => {
  const { admin, visitor } = await openShop({ ADMIN_TOKEN: undefined });
  await admin.delete('/api/books/1').expect(403);
  await visitor.delete('/api/books/1').set('authorization', 'Bearer ').expect(401);
});
