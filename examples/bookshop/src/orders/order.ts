/** Keeps the title and the price as they were at the time of sale. */
export interface OrderLine {
  readonly bookId: number;
  readonly title: string;
  readonly priceCents: number;
  readonly quantity: number;
}

export interface Order {
  readonly id: number;
  readonly email: string;
  readonly items: readonly OrderLine[];
  readonly totalCents: number;
  readonly placedAt: Date;
}

/** What anyone may see of an order. */
export function withoutBuyer({ id, items, totalCents, placedAt }: Order): Omit<Order, 'email'> {
  return { id, items, totalCents, placedAt };
}
