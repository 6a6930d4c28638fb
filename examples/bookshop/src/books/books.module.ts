import { Module } from 'tenonjs';
import { BookController } from './book.controller.js';

@Module({ controllers: [BookController] })
export class BooksModule {}
