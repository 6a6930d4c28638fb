import { Database, DatabaseModule, Migrator, sql, type DatabaseOptions } from 'tenonjs/database';
import { temporaryFolder } from '../../../test/support/folder.js';
import { serve } from '../../../test/support/serve.js';

export const createsTable = (name: string) =>
  `-- up\nCREATE TABLE ${name} (id INTEGER);\n-- down\nDROP TABLE ${name};\n`;

/** Boots an app whose migrations folder holds these files. */
export async function serveMigrations(
  url: string,
  files: Record<string, string | Uint8Array>,
  options: DatabaseOptions = {},
) {
  const folder = temporaryFolder(files);
  const served = await serve({ imports: [DatabaseModule.configure({ url, migrations: folder, ...options })] });
  const db = served.app.get(Database);
  const migrator = served.app.get(Migrator);
  return {
    ...served,
    folder,
    db,
    migrator,
    rows: async (query: string) => (await sql.raw(query).execute(db)).rows,
    states: async () => (await migrator.status()).map(({ name, state }) => `${name} ${state}`),
  };
}
