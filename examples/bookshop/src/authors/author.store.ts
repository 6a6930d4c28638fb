import { Injectable } from 'tenonjs';

export interface Author {
  readonly id: number;
  readonly name: string;
  readonly born: number;
}

@Injectable()
export class AuthorStore {
  private readonly authors: Author[] = [
    { id: 1, name: 'Jane Austen', born: 1775 },
    { id: 2, name: 'Mary Shelley', born: 1797 },
    { id: 3, name: 'Herman Melville', born: 1819 },
    { id: 4, name: 'H. G. Wells', born: 1866 },
  ];

  async find(id: number): Promise<Author | undefined> {
    return this.authors.find((author) => author.id === id);
  }

  async findMany(ids: readonly number[]): Promise<Author[]> {
    return this.authors.filter((author) => ids.includes(author.id));
  }
}
