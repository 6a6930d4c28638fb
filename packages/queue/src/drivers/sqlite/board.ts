import type { Board } from '../driver.js';
import type { Store } from './store.js';

export class SqliteBoard implements Board {
  constructor(private readonly store: Store) {}

  async set(key: string, value: string, ttl: number): Promise<void> {
    const { store } = this;
    await store.write(() => store.sql('REPLACE INTO board VALUES (?, ?, ?)').run(key, value, Date.now() + ttl));
  }

  async get(key: string): Promise<string | undefined> {
    return (await this.#values('key = :key', key))[0];
  }

  values(prefix: string): Promise<string[]> {
    return this.#values('key >= :key AND key < :key || char(0x10FFFF)', prefix);
  }

  async delete(key: string): Promise<void> {
    const { store } = this;
    await store.write(() => store.sql('DELETE FROM board WHERE key = ?').run(key));
  }

  async #values(where: string, key: string): Promise<string[]> {
    const { store } = this;
    const rows = await store.read(() =>
      store.sql(`SELECT value FROM board WHERE ${where} AND expires_at > :now`).all({ key, now: Date.now() }),
    );
    return (rows as { value: string }[]).map((row) => row.value);
  }
}
