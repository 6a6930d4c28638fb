import { Injectable } from 'tenonjs';
import { Database, insertAndGetId, type Selectable } from 'tenonjs/database';
import { ArticleStore } from '../articles/article.store.js';
import { forbidden, notFound } from '../errors/conduit-error.js';
import type { Tables } from '../tables.js';

export type Comment = Selectable<Tables['comments']>;

@Injectable()
export class CommentStore {
  constructor(
    private readonly db: Database<Tables>,
    private readonly articles: ArticleStore,
  ) {}

  /** Oldest first. */
  async list(slug: string): Promise<Comment[]> {
    const { id } = await this.articles.get(slug);
    return this.db.selectFrom('comments').selectAll().where('article_id', '=', id).orderBy('id').execute();
  }

  add(slug: string, authorId: number, body: string): Promise<Comment> {
    return this.articles.whileLocked(slug, async (article, trx) => {
      const row = { article_id: article.id, author_id: authorId, body, created_at: new Date() };
      return { id: await insertAndGetId(trx.insertInto('comments').values(row)), ...row };
    });
  }

  /** Only its author may remove a comment. */
  remove(slug: string, id: number, userId: number): Promise<void> {
    return this.articles.whileLocked(slug, async (article, trx) => {
      if (!Number.isSafeInteger(id)) throw notFound('comment');
      const comment = await trx
        .selectFrom('comments')
        .select('author_id')
        .where('id', '=', id)
        .where('article_id', '=', article.id)
        .executeTakeFirstOrThrow(() => notFound('comment'));
      if (comment.author_id !== userId) throw forbidden('comment');
      await trx.deleteFrom('comments').where('id', '=', id).execute();
    });
  }
}
