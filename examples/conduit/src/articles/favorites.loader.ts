import { Injectable, Loader, TransformContext } from 'tenonjs';
import { Auth } from 'tenonjs/auth';
import { Database } from 'tenonjs/database';
import type { Tables } from '../tables.js';
import type { User } from '../users/user.store.js';

const NOBODY = 0;

/** How many users favorite an article, and whether the viewer is one of them. */
@Injectable()
export class FavoritesLoader extends Loader<number, { count: number; byViewer: boolean }> {
  constructor(private readonly db: Database<Tables>) {
    super();
  }

  async loadMany(articleIds: readonly number[], ctx: TransformContext) {
    const viewerId = ctx.get<Auth<User>>(Auth).user?.id ?? NOBODY;
    const rows = await this.db
      .selectFrom('favorites')
      .select((eb) => [
        'article_id',
        eb.fn.countAll<number>().as('count'),
        eb.fn.count<number>(eb.case().when('user_id', '=', viewerId).then(1).end()).as('own'),
      ])
      .where('article_id', 'in', articleIds)
      .groupBy('article_id')
      .execute();
    return new Map(rows.map(({ article_id, count, own }) => [article_id, { count, byViewer: own > 0 }]));
  }
}
