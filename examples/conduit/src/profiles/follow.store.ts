import { Injectable } from 'tenonjs';
import { Database } from 'tenonjs/database';
import type { Tables } from '../tables.js';

@Injectable()
export class FollowStore {
  constructor(private readonly db: Database<Tables>) {}

  /** Following twice is the same as following once. */
  async add(follower_id: number, followed_id: number): Promise<void> {
    const insert = this.db.insertInto('follows').values({ follower_id, followed_id });
    const once =
      this.db.dialect === 'mysql'
        ? insert.onDuplicateKeyUpdate({ follower_id })
        : insert.onConflict((conflict) => conflict.doNothing());
    await once.execute();
  }

  async remove(followerId: number, followedId: number): Promise<void> {
    await this.db
      .deleteFrom('follows')
      .where('follower_id', '=', followerId)
      .where('followed_id', '=', followedId)
      .execute();
  }
}
