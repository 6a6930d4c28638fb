import { Channels, Injectable } from 'tenonjs';
import { withoutBuyer, type Order } from './order.js';

export const ORDERS_CHANNEL = 'orders';

@Injectable()
export class OrderFeed {
  constructor(private readonly channels: Channels) {}

  announce(order: Order): Promise<void> {
    return this.channels.publish(ORDERS_CHANNEL, { event: 'order', data: withoutBuyer(order) });
  }
}
