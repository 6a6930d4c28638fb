import type { Book } from './book.js';

/** More copies were asked for than the shop has. */
export class SoldOut extends Error {
  constructor(
    readonly book: Book,
    readonly wanted: number,
  ) {
    super(`"${book.title}" has ${book.stock} in stock, and the order needs ${wanted}`);
  }
}
