import { Event } from 'tenonjs';
import type { Order } from './order.js';

/** Carries the whole order: a queued listener may run after a restart, when the store in memory no longer has it. */
@Event('order.placed')
export class OrderPlaced {
  constructor(readonly order: Order) {}
}
