import { readdirSync } from 'node:fs';
import { QueueAdmin } from 'tenonjs/queue';
import { drainQueues } from 'tenonjs/testing';
import { describe, expect, test } from 'vitest';
import { CHROMIUM } from '../../../test/support/browser.js';
import { temporaryFolder } from '../../../test/support/folder.js';
import { customer, eventually, visit } from './shop-page.js';
import { openShop } from './shop.js';

const [WRITING, READY] = ['Writing receipt…', 'Receipt ready'];

test('a job writes the receipt, which only an admin reads', async () => {
  const { app, admin, visitor } = await openShop({ QUEUE_WORK: 'false' });
  await customer().order(admin, 2);
  await admin.get('/api/orders/2/receipt').expect(404);

  await drainQueues(app);
  await admin.get('/api/orders/2/receipt').expect(200, /reader@example.com\n2 × Emma: \$15.98\nTotal: \$15.98\n$/);
  await visitor.get('/api/orders/2/receipt').expect(401);
});

describe.skipIf(!CHROMIUM)('the page', { timeout: 60_000 }, () => {
  test('shows a receipt arrive, and still has it after a reload', async () => {
    const { app, admin } = await openShop();
    await app.get(QueueAdmin).pause('receipts');
    const { page, errors, receipts, fetches } = await visit(app.url);
    await customer().order(admin);
    await eventually(receipts).toEqual([WRITING]);

    await app.get(QueueAdmin).resume('receipts');
    await eventually(receipts).toEqual([READY]);
    expect(fetches()).toBe(1);
    await page.reload();
    await eventually(receipts).toEqual([READY]);
    expect(errors).toEqual([]);
  });

  test('does not take the receipt of an order from before a restart for that of its namesake', async () => {
    const folder = temporaryFolder();
    const env = { QUEUE_URL: `sqlite:${folder}/queue.db`, RECEIPTS_FOLDER: `${folder}/receipts`, QUEUE_WORK: 'false' };
    const { order } = customer();
    const before = await openShop(env);
    await order(before.admin);
    await before.app.close();

    const { app, admin } = await openShop(env);
    const { receipts } = await visit(app.url);
    await drainQueues(app);
    await order(admin);
    await eventually(receipts).toEqual([WRITING]);
    await drainQueues(app);
    await eventually(receipts).toEqual([READY]);
    expect(readdirSync(env.RECEIPTS_FOLDER)).toEqual([
      expect.stringMatching(/-1\.txt$/),
      expect.stringMatching(/-1\.txt$/),
    ]);
  });
});
