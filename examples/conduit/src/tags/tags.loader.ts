import { Injectable, Loader } from 'tenonjs';
import { Database } from 'tenonjs/database';
import type { Tables } from '../tables.js';

/** The tags of an article. They are sorted here, since each database has an order of its own. */
@Injectable()
export class TagsLoader extends Loader<number, string[]> {
  constructor(private readonly db: Database<Tables>) {
    super();
  }

  async loadMany(articleIds: readonly number[]) {
    const rows = await this.db.selectFrom('article_tags').selectAll().where('article_id', 'in', articleIds).execute();
    const tags = new Map(articleIds.map((id) => [id, [] as string[]]));
    for (const { article_id, tag } of rows) tags.get(article_id)?.push(tag);
    for (const list of tags.values()) list.sort();
    return tags;
  }
}
