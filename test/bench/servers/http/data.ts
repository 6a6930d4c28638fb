export interface Author {
  id: number;
  name: string;
  email: string;
}

export interface Book {
  id: number;
  title: string;
  price: number;
  cost: number;
  authorId: number;
}

const authors = new Map<number, Author>(
  Array.from({ length: 10 }, (_, id) => [id, { id, name: `Author ${id}`, email: `author${id}@example.com` }]),
);

export const books: Book[] = Array.from({ length: 50 }, (_, id) => ({
  id,
  title: `Book number ${id}`,
  price: 1000 + id,
  cost: 500,
  authorId: id % 10,
}));

/** Stands for one query to a database. */
export async function findAuthors(ids: Iterable<number>): Promise<Map<number, Author>> {
  const found = new Map<number, Author>();
  for (const id of ids) found.set(id, authors.get(id)!);
  return found;
}

export function receiptOf(order: { customer: string; items: { quantity: number }[] }) {
  return { customer: order.customer, quantity: order.items.reduce((sum, item) => sum + item.quantity, 0) };
}

/** What a transformer with one include does, written out. */
export async function listBooksByHand(include: string | undefined) {
  const found = include === 'author' ? await findAuthors(new Set(books.map((book) => book.authorId))) : undefined;
  return books.map(({ id, title, price, authorId }) => {
    const author = found?.get(authorId);
    return { id, title, price, author: author && { id: author.id, name: author.name } };
  });
}
