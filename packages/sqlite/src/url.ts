import { resolve } from 'node:path';

export const IN_MEMORY = ':memory:';

/** The absolute path that a `sqlite:` URL names, or `:memory:`. The path is taken as written, without decoding. */
export function sqlitePath(url: string, root: string): string {
  const path = url.startsWith('sqlite:') && url.replace(/^sqlite:(?:\/\/)?/, '');
  if (!path) throw new RangeError('A SQLite URL is sqlite:PATH, as in sqlite:storage/app.db, or sqlite::memory:');
  return path === IN_MEMORY ? path : resolve(root, path);
}
