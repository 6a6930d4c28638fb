import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { generateTableTypes } from '#database';
import { CommandError } from '../command-error.js';
import { openDatabases } from './open-database.js';
import { withApp, type DataOptions } from './with-app.js';

export function syncModel(options: DataOptions & { out?: string }): Promise<void> {
  return withApp(options, async (injector) => {
    const { connection = 'default', force } = options;
    const file = options.out ?? (connection === 'default' ? 'src/tables.ts' : `src/tables.${connection}.ts`);
    if (existsSync(file) && !statSync(file).isFile()) throw new CommandError(`${file} is not a file.`);

    const source = await generateTableTypes((await openDatabases(injector)).get(connection));
    const header = source.slice(0, source.indexOf('\n'));
    const before = existsSync(file) ? readFileSync(file, 'utf8') : '';
    if (before === source) return console.log(`${file} is up to date.`);
    if (before && !before.startsWith(header) && !force) {
      throw new CommandError(`${file} was not generated. Add --force to overwrite it, or name another with --out.`);
    }
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, source);
    console.log(`Wrote ${file}.`);
  });
}
