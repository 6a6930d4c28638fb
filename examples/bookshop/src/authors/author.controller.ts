import { Controller, Get, NotFoundError, Param } from 'tenonjs';
import { AuthorStore } from './author.store.js';
import { RatingStore } from './rating.store.js';

@Controller('/authors')
export class AuthorController {
  constructor(
    private readonly authors: AuthorStore,
    private readonly ratings: RatingStore,
  ) {}

  @Get('/:id')
  async show(@Param('id') id: number) {
    const author = await this.authors.find(id);
    if (!author) throw new NotFoundError(`There is no author ${id}`);
    return { ...author, ratings: await this.ratings.ofAuthor(id) };
  }
}
