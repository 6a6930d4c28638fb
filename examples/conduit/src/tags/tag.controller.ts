import { Controller, Get } from 'tenonjs';
import { Database } from 'tenonjs/database';
import { Returns } from 'tenonjs/openapi';
import type { Tables } from '../tables.js';
import { TagsView } from '../views.js';

@Controller('/tags')
export class TagController {
  constructor(private readonly db: Database<Tables>) {}

  @Get()
  @Returns(TagsView)
  async list() {
    const rows = await this.db.selectFrom('article_tags').select('tag').distinct().execute();
    return { tags: rows.map(({ tag }) => tag).sort() };
  }
}
