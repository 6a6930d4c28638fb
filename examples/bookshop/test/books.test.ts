import { describe, expect, test } from 'vitest';
import { faults, openShop } from './shop.js';

const persuasion = { title: 'Persuasion', authorId: 1, year: 1817, priceCents: 849 };

describe('browsing', () => {
  test.each([
    ['', [1, 2, 3, 4, 5, 6, 7], 7],
    ['title=THE', [4, 6, 7], 3],
    ['authorId=4&inStock=true', [7], 1],
    ['inStock=false', [6], 1],
    ['perPage=3&page=2', [4, 5, 6], 7],
    ['page=9', [], 7],
  ])('lists books for "%s"', async (query, ids, total) => {
    const { visitor } = await openShop();
    const { body } = await visitor.get(`/api/books?${query}`).expect(200);
    expect(body.data.map((book) => book.id)).toEqual(ids);
    expect(body.meta.total).toBe(total);
  });

  test('refuses paging out of range', async () => {
    const { visitor } = await openShop();
    const response = await visitor.get('/api/books?page=0&perPage=101').expect(422);
    expect(faults(response)).toEqual(['page: min', 'perPage: max']);
  });

  test('shows a book, and its author with ratings', async () => {
    const { visitor } = await openShop();
    const { body: book } = await visitor.get('/api/books/3').expect(200);
    expect(book.title).toBe('Frankenstein');
    const { body: author } = await visitor.get(`/api/authors/${book.authorId}`).expect(200);
    expect(author).toMatchObject({ name: 'Mary Shelley', ratings: [{ stars: 5 }] });
  });

  test('tells an unknown id from a malformed one', async () => {
    const { visitor } = await openShop();
    await visitor.get('/api/books/99').expect(404);
    await visitor.get('/api/authors/99').expect(404);
    await visitor.get('/api/books/emma').expect(422);
  });
});

describe('editing', () => {
  test('adds a book under an id of its own choosing', async () => {
    const { admin, visitor } = await openShop();
    const { headers } = await admin
      .post('/api/books')
      .send({ ...persuasion, id: 1 })
      .expect(201);
    await visitor.get(headers.location).expect(200, { ...persuasion, id: 8, stock: 0 });
  });

  test('names every field at fault', async () => {
    const { admin } = await openShop();
    const response = await admin
      .post('/api/books')
      .send({ ...persuasion, title: '', authorId: 99 })
      .expect(422);
    expect(faults(response)).toEqual(['title: isLength', 'authorId: authorExists']);
  });

  test('changes only the fields that are sent, by the same rules', async () => {
    const { admin } = await openShop();
    await admin.patch('/api/books/2').send({ title: null }).expect(422);
    const { body } = await admin.patch('/api/books/2').send({ priceCents: 500 }).expect(200);
    expect(body).toMatchObject({ title: 'Emma', priceCents: 500, stock: 8 });
  });

  test('deletes a book', async () => {
    const { admin } = await openShop();
    await admin.delete('/api/books/2').expect(204);
    await admin.delete('/api/books/2').expect(404);
  });
});
