import { Injectable, ListensTo } from 'tenonjs';
import { OrderPlaced } from '../orders/order-placed.event.js';
import { OrderFeed } from '../orders/order.feed.js';
import { ReceiptStore } from './receipt.store.js';

const money = (cents: number) => (cents / 100).toLocaleString('en-US', { style: 'currency', currency: 'USD' });

@Injectable()
export class ReceiptWriter {
  constructor(
    private readonly receipts: ReceiptStore,
    private readonly feed: OrderFeed,
  ) {}

  /** Queued, so the buyer does not wait for it, and it is tried again if it fails. */
  @ListensTo(OrderPlaced, { queue: 'receipts', attempts: 5 })
  async write({ order }: OrderPlaced): Promise<void> {
    const lines = [
      `Order #${order.id} of ${order.placedAt.toISOString()}, for ${order.email}`,
      ...order.items.map(
        ({ quantity, title, priceCents }) => `${quantity} × ${title}: ${money(quantity * priceCents)}`,
      ),
      `Total: ${money(order.totalCents)}`,
    ];
    await this.receipts.put(order, `${lines.join('\n')}\n`);
    await this.feed.announceReceipt(order);
  }
}
