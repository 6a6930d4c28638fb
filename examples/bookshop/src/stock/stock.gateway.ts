import { Payload } from 'tenonjs';
import { Gateway, OnMessage } from 'tenonjs/ws';
import { BookStore } from '../books/book.store.js';
import { StockQuestion } from './stock.dto.js';

@Gateway('/stock')
export class StockGateway {
  constructor(private readonly books: BookStore) {}

  @OnMessage('stock')
  async stock(@Payload() question: StockQuestion) {
    const { books } = await this.books.search({ title: question.title, page: 1, perPage: 10 });
    return books.map(({ id, title, stock }) => ({ id, title, stock }));
  }
}
