import { Catch, ConflictError, type ErrorFilter } from 'tenonjs';
import { Returns } from 'tenonjs/openapi';
import { SoldOut } from '../books/sold-out.error.js';

/** Turns the shop's own error into a 409 that tells the client how many copies it can have. */
@Catch(SoldOut)
@Returns({ status: 409, description: 'Too few copies are in stock' })
export class SoldOutFilter implements ErrorFilter {
  catch({ message, book }: SoldOut): never {
    throw new ConflictError(message, { extensions: { bookId: book.id, available: book.stock } });
  }
}
