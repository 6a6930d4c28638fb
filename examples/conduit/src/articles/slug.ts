import { randomBytes } from 'node:crypto';

/** The title's Latin letters and digits, with a random end that keeps equal titles, and the route `/feed`, apart. */
export function slugFor(title: string): string {
  const plain = title
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .toLowerCase();
  const words = plain.slice(0, 80).match(/[a-z\d]+/g) ?? ['article'];
  return [...words, randomBytes(6).toString('hex')].join('-');
}

/** Other text is not worth a query: PostgreSQL would fail on a NUL, and MySQL overlook a space at the end. */
export const isSlug = (text: string) => /^[a-z\d-]+$/.test(text);
