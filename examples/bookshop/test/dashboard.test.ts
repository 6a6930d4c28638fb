import { expect, test } from 'vitest';
import { CHROMIUM, openPage } from '../../../test/support/browser.js';
import { openShop, startShop } from './shop.js';

const DASHBOARD = '/api/admin/queues';

test('the dashboard asks for the admin token as a password', async () => {
  const { visitor } = await openShop({ ADMIN_TOKEN: 'a:b' });
  await visitor
    .get(DASHBOARD)
    .expect(401)
    .expect('www-authenticate', /^Basic /);
  await visitor.get(DASHBOARD).auth('admin', 'wrong').expect(401);
  await visitor.get(DASHBOARD).auth('admin', 'a:b').expect(200);
});

test('it admits nobody while no token is set', async () => {
  const { visitor } = await openShop({ ADMIN_TOKEN: undefined });
  await visitor.get(DASHBOARD).auth('admin', '').expect(401);
});

test.skipIf(!CHROMIUM)("a browser that has logged in sees an order's receipt job", { timeout: 60_000 }, async () => {
  const { url, admin } = await startShop({ ADMIN_TOKEN: 'secret' });
  const { page } = await openPage();
  await page.goto(url.replace('//', '//admin:secret@') + DASHBOARD);
  await page.getByText('0 completed', { exact: true }).waitFor();
  await admin
    .post('/api/orders')
    .send({ email: 'reader@example.com', items: [{ bookId: 1, quantity: 1 }] })
    .expect(201);
  await page.locator('tbody a.completed').click();
  await expect.poll(() => page.innerText('tbody'), { timeout: 15_000 }).toContain('ReceiptWriter');
  await page.getByRole('button', { name: 'Pause' }).click();
  await page.getByRole('button', { name: 'Resume' }).waitFor();
});
