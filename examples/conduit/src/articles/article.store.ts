import { Injectable } from 'tenonjs';
import { Database, insertAndGetId, type Kysely, type Selectable, type Transaction } from 'tenonjs/database';
import { notFound } from '../errors/conduit-error.js';
import type { Tables } from '../tables.js';
import type { CreateArticle, UpdateArticle } from './article.dto.js';
import { isSlug, slugFor } from './slug.js';

export type Article = Selectable<Tables['articles']>;

@Injectable()
export class ArticleStore {
  constructor(private readonly db: Database<Tables>) {}

  get(slug: string): Promise<Article> {
    return this.#select(slug).executeTakeFirstOrThrow(() => notFound('article'));
  }

  add(authorId: number, { title, description, body, tagList }: CreateArticle): Promise<Article> {
    const now = new Date();
    const row = {
      author_id: authorId,
      slug: slugFor(title),
      title,
      description,
      body,
      created_at: now,
      updated_at: now,
    };
    return this.#transaction().execute(async (trx) => {
      const id = await insertAndGetId(trx.insertInto('articles').values(row));
      await addTags(trx, id, tagList);
      return { id, ...row };
    });
  }

  /** The slug stays, so that links to the article do. */
  update(slug: string, { tagList, ...fields }: UpdateArticle): Promise<Article> {
    return this.whileLocked(slug, async (article, trx) => {
      // Two updates may fall in one millisecond, and each has to change the time.
      const changes = { ...fields, updated_at: new Date(Math.max(Date.now(), article.updated_at.getTime() + 1)) };
      await trx.updateTable('articles').set(changes).where('id', '=', article.id).execute();
      if (tagList) {
        await trx.deleteFrom('article_tags').where('article_id', '=', article.id).execute();
        await addTags(trx, article.id, tagList);
      }
      return { ...article, ...changes };
    });
  }

  async remove(slug: string): Promise<void> {
    await this.whileLocked(slug, ({ id }, trx) => trx.deleteFrom('articles').where('id', '=', id).execute());
  }

  setFavorite(slug: string, userId: number, favorited: boolean): Promise<Article> {
    return this.whileLocked(slug, async (article, trx) => {
      await trx.deleteFrom('favorites').where('article_id', '=', article.id).where('user_id', '=', userId).execute();
      if (favorited) await trx.insertInto('favorites').values({ article_id: article.id, user_id: userId }).execute();
      return article;
    });
  }

  /** Runs a transaction during which nobody else changes or deletes the article. */
  whileLocked<T>(slug: string, work: (article: Article, trx: Transaction<Tables>) => Promise<T>): Promise<T> {
    return this.#transaction().execute(async (trx) => {
      const article = await this.#select(slug, trx)
        // SQLite has no row locks: its transactions take turns.
        .$if(this.db.dialect !== 'sqlite', (query) => query.forUpdate())
        .executeTakeFirstOrThrow(() => notFound('article'));
      return work(article, trx);
    });
  }

  /** At its default level MySQL also locks the gaps between rows, and writers of different articles would deadlock. */
  #transaction() {
    return this.db.transaction().setIsolationLevel('read committed');
  }

  #select(slug: string, db: Kysely<Tables> = this.db) {
    if (!isSlug(slug)) throw notFound('article');
    return db.selectFrom('articles').selectAll().where('slug', '=', slug);
  }
}

async function addTags(trx: Transaction<Tables>, articleId: number, tagList: string[]): Promise<void> {
  const tags = new Set(tagList.map((tag) => tag.trim()).filter(Boolean));
  const rows = [...tags].map((tag) => ({ article_id: articleId, tag }));
  if (rows.length > 0) await trx.insertInto('article_tags').values(rows).execute();
}
