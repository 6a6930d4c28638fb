import { Injectable, Loader } from 'tenonjs';
import { AuthorStore, type Author } from './author.store.js';

/** Fetches the authors of a whole page of books in one call. */
@Injectable()
export class AuthorLoader extends Loader<number, Author> {
  constructor(private readonly authors: AuthorStore) {
    super();
  }

  async loadMany(ids: readonly number[]): Promise<Map<number, Author>> {
    return new Map((await this.authors.findMany(ids)).map((author) => [author.id, author]));
  }
}
