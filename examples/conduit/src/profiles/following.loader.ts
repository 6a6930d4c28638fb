import { Injectable, Loader, TransformContext } from 'tenonjs';
import { Auth } from 'tenonjs/auth';
import { Database } from 'tenonjs/database';
import type { Tables } from '../tables.js';
import type { User } from '../users/user.store.js';

/** Has an entry for each of the users whom the viewer follows. */
@Injectable()
export class FollowingLoader extends Loader<number, true> {
  constructor(private readonly db: Database<Tables>) {
    super();
  }

  async loadMany(userIds: readonly number[], ctx: TransformContext) {
    const viewer = ctx.get<Auth<User>>(Auth).user;
    if (!viewer) return new Map<number, true>();
    const rows = await this.db
      .selectFrom('follows')
      .select('followed_id')
      .where('follower_id', '=', viewer.id)
      .where('followed_id', 'in', userIds)
      .execute();
    return new Map(rows.map((row) => [row.followed_id, true] as const));
  }
}
