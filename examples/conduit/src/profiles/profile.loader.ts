import { Injectable, Loader } from 'tenonjs';
import { Database } from 'tenonjs/database';
import type { Tables } from '../tables.js';
import type { User } from '../users/user.store.js';

export type Profile = Pick<User, 'id' | 'username' | 'bio' | 'image'>;

@Injectable()
export class ProfileLoader extends Loader<number, Profile> {
  constructor(private readonly db: Database<Tables>) {
    super();
  }

  async loadMany(ids: readonly number[]) {
    const rows = await this.db
      .selectFrom('users')
      .select(['id', 'username', 'bio', 'image'])
      .where('id', 'in', ids)
      .execute();
    return new Map(rows.map((row) => [row.id, row]));
  }
}
