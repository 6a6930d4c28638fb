import type { Book } from './book.js';

export const BOOKS: readonly Book[] = [
  { id: 1, title: 'Pride and Prejudice', authorId: 1, year: 1813, priceCents: 899, stock: 25 },
  { id: 2, title: 'Emma', authorId: 1, year: 1815, priceCents: 799, stock: 8 },
  { id: 3, title: 'Frankenstein', authorId: 2, year: 1818, priceCents: 749, stock: 12 },
  { id: 4, title: 'The Last Man', authorId: 2, year: 1826, priceCents: 1099, stock: 1 },
  { id: 5, title: 'Moby-Dick', authorId: 3, year: 1851, priceCents: 1299, stock: 5 },
  { id: 6, title: 'The Time Machine', authorId: 4, year: 1895, priceCents: 599, stock: 0 },
  { id: 7, title: 'The War of the Worlds', authorId: 4, year: 1898, priceCents: 699, stock: 9 },
];
