import { Injectable, NotFoundError } from 'tenonjs';
import type { Order } from './order.js';

@Injectable()
export class OrderStore {
  private readonly orders = new Map<number, Order>();

  async get(id: number): Promise<Order> {
    const order = this.orders.get(id);
    if (!order) throw new NotFoundError(`There is no order ${id}`);
    return order;
  }

  /** Newest first. */
  async latest(count: number): Promise<Order[]> {
    const newest = this.orders.size;
    return Promise.all(Array.from({ length: Math.min(count, newest) }, (_, age) => this.get(newest - age)));
  }

  async add(fields: Omit<Order, 'id'>): Promise<Order> {
    const order = { id: this.orders.size + 1, ...fields };
    this.orders.set(order.id, order);
    return order;
  }
}
