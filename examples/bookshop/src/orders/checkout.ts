import { Events, Injectable } from 'tenonjs';
import { BookStore } from '../books/book.store.js';
import { OrderPlaced } from './order-placed.event.js';
import type { PlaceOrder } from './order.dto.js';
import type { Order } from './order.js';
import { OrderStore } from './order.store.js';

@Injectable()
export class Checkout {
  constructor(
    private readonly books: BookStore,
    private readonly orders: OrderStore,
    private readonly events: Events,
  ) {}

  async place({ email, items }: PlaceOrder): Promise<Order> {
    const taken = await this.books.take(items);
    const lines = taken.map(({ book: { id, title, priceCents }, quantity }) => ({
      bookId: id,
      title,
      priceCents,
      quantity,
    }));
    const totalCents = lines.reduce((sum, line) => sum + line.priceCents * line.quantity, 0);
    const order = await this.orders.add({ email, items: lines, totalCents, placedAt: new Date() });
    await this.events.emit(new OrderPlaced(order));
    return order;
  }
}
