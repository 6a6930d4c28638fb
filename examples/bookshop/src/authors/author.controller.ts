import { Controller, Get, NotFoundError, Param, Transformers } from 'tenonjs';
import { Returns } from 'tenonjs/openapi';
import { AuthorStore } from './author.store.js';
import { AuthorTransformer } from './author.transformer.js';
import { AuthorView } from './author.view.js';

@Controller('/authors')
export class AuthorController {
  constructor(
    private readonly authors: AuthorStore,
    private readonly transformers: Transformers,
  ) {}

  @Get('/:id')
  @Returns(AuthorView)
  async show(@Param('id') id: number) {
    const author = await this.authors.find(id);
    if (!author) throw new NotFoundError(`There is no author ${id}`);
    return this.transformers.item(author, AuthorTransformer, { include: 'ratings' });
  }
}
