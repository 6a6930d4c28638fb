import { Channels, Injectable, ListensTo } from 'tenonjs';
import { OrderPlaced } from './order-placed.event.js';
import { withoutBuyer, type Order } from './order.js';

export const ORDERS_CHANNEL = 'orders';

@Injectable()
export class OrderFeed {
  constructor(private readonly channels: Channels) {}

  @ListensTo(OrderPlaced)
  announce({ order }: OrderPlaced): Promise<void> {
    return this.channels.publish(ORDERS_CHANNEL, { event: 'order', data: withoutBuyer(order) });
  }

  announceReceipt({ id, placedAt }: Order): Promise<void> {
    return this.channels.publish(ORDERS_CHANNEL, { event: 'receipt', data: { id, placedAt } });
  }
}
