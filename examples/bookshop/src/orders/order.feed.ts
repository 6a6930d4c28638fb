import { Channels, Injectable } from 'tenonjs';
import type { Order } from './order.js';

export const ORDERS_CHANNEL = 'orders';

@Injectable()
export class OrderFeed {
  constructor(private readonly channels: Channels) {}

  /** Anyone may watch the feed, so it leaves out who ordered. */
  announce({ id, items, totalCents, placedAt }: Order): Promise<void> {
    return this.channels.publish(ORDERS_CHANNEL, { event: 'order', data: { id, items, totalCents, placedAt } });
  }
}
