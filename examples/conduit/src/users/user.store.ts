import { Injectable } from 'tenonjs';
import { Database, insertAndGetId, isUniqueViolation, type Selectable } from 'tenonjs/database';
import { ConduitError, notFound } from '../errors/conduit-error.js';
import type { Tables } from '../tables.js';
import { isStorable } from '../text-rules.js';

export type User = Selectable<Tables['users']>;
type Fields = Omit<User, 'id' | 'username_key' | 'email_key'>;

/** What a username or an email is known by. It is made here, since each database folds letter case in its own way. */
export const keyOf = (name: string) => name.trim().toLowerCase().normalize();

@Injectable()
export class UserStore {
  constructor(private readonly db: Database<Tables>) {}

  findById(id: number): Promise<User | undefined> {
    return this.#users.where('id', '=', id).executeTakeFirst();
  }

  findByEmail(email: string): Promise<User | undefined> {
    return this.#users.where('email_key', '=', keyOf(email)).executeTakeFirst();
  }

  async getByUsername(username: string): Promise<User> {
    if (!isStorable(username)) throw notFound('profile');
    return this.#users.where('username_key', '=', keyOf(username)).executeTakeFirstOrThrow(() => notFound('profile'));
  }

  async add(fields: Fields): Promise<User> {
    const row = { ...fields, username_key: keyOf(fields.username), email_key: keyOf(fields.email) };
    const id = await insertAndGetId(this.db.insertInto('users').values(row)).catch((error) => this.#refuse(error, row));
    return { id, ...row };
  }

  async update(id: number, changes: Partial<Fields>): Promise<User> {
    const { username, email } = changes;
    const row = { ...changes, username_key: username && keyOf(username), email_key: email && keyOf(email) };
    if (Object.values(row).some((value) => value !== undefined)) {
      const update = this.db.updateTable('users').set(row).where('id', '=', id);
      await update.execute().catch((error) => this.#refuse(error, { id, ...row }));
    }
    return this.#users.where('id', '=', id).executeTakeFirstOrThrow();
  }

  get #users() {
    return this.db.selectFrom('users').selectAll();
  }

  /** The unique indexes settle who gets a name. A database reports only the first that it meets, so ask about both. */
  async #refuse(error: unknown, row: Partial<User>): Promise<never> {
    if (!isUniqueViolation(error)) throw error;
    const errors: Record<string, string[]> = {};
    for (const field of ['username', 'email'] as const) {
      const key = row[`${field}_key`];
      const holder = key && (await this.#users.where(`${field}_key`, '=', key).executeTakeFirst());
      if (holder && holder.id !== row.id) errors[field] = ['has already been taken'];
    }
    throw new ConduitError(409, errors);
  }
}
