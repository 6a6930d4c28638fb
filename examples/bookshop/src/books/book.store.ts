import { Injectable, NotFoundError } from 'tenonjs';
import type { BookQuery, CreateBook, UpdateBook } from './book.dto.js';
import type { Book } from './book.js';
import { BOOKS } from './book.seed.js';
import { SoldOut } from './sold-out.error.js';

/** The catalogue, in memory. Its methods are async so that a database can take its place. */
@Injectable()
export class BookStore {
  private readonly books = new Map(BOOKS.map((book) => [book.id, book]));
  private lastId = Math.max(...this.books.keys());

  async search({ title = '', authorId, inStock, page, perPage }: BookQuery): Promise<{ books: Book[]; total: number }> {
    const found = [...this.books.values()]
      .filter((book) => book.title.toLowerCase().includes(title.toLowerCase()))
      .filter((book) => authorId === undefined || book.authorId === authorId)
      .filter((book) => inStock === undefined || book.stock > 0 === inStock);
    return { books: found.slice((page - 1) * perPage, page * perPage), total: found.length };
  }

  async has(id: number): Promise<boolean> {
    return this.books.has(id);
  }

  async get(id: number): Promise<Book> {
    return this.existing(id);
  }

  async add(fields: CreateBook): Promise<Book> {
    return this.save(Object.assign({ id: ++this.lastId }, fields));
  }

  async update(id: number, changes: UpdateBook): Promise<Book> {
    return this.save(Object.assign({}, this.existing(id), changes));
  }

  async remove(id: number): Promise<void> {
    this.books.delete(this.existing(id).id);
  }

  /** Takes copies off the shelf: all of them, or none if a book is short. */
  async take(items: readonly { bookId: number; quantity: number }[]): Promise<{ book: Book; quantity: number }[]> {
    const wanted = new Map<number, number>();
    for (const { bookId, quantity } of items) wanted.set(bookId, (wanted.get(bookId) ?? 0) + quantity);

    // Nothing is awaited between the check and the change, so two orders cannot both get the last copy.
    const taken = [...wanted].map(([id, quantity]) => ({ book: this.existing(id), quantity }));
    for (const { book, quantity } of taken) if (book.stock < quantity) throw new SoldOut(book, quantity);
    return taken.map(({ book, quantity }) => ({
      book: this.save({ ...book, stock: book.stock - quantity }),
      quantity,
    }));
  }

  private existing(id: number): Book {
    const book = this.books.get(id);
    if (!book) throw new NotFoundError(`There is no book ${id}`);
    return book;
  }

  private save(book: Book): Book {
    this.books.set(book.id, book);
    return book;
  }
}
