import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, relative, resolve } from 'node:path';
import { CommandError } from '../../command-error.js';
import { PACKAGE_ROOT } from '../template.js';
import { writeFiles } from '../write-files.js';
import { appFiles, type DatabaseChoice } from './app-files.js';
import { dependOn } from './dependency.js';
import { findSource, givenSource } from './find-source.js';

export interface NewOptions {
  database: DatabaseChoice;
  from?: string;
  force?: boolean;
}

const NO_RECORD =
  'There is no record of where this copy of Tenon was installed from, so the app gets the copy itself. --from names a source.';

/** Creates an app in a folder, whose name it takes. Gives the lines to print. */
export function newApp(folder: string, { database, from, force }: NewOptions, cwd = process.cwd()): string[] {
  const root = resolve(cwd, folder);
  const name = basename(root).toLowerCase();
  if (!folder || !/^[a-z\d][\w.-]{0,59}$/.test(name) || ['tenonjs', 'node_modules'].includes(name)) {
    throw new CommandError(
      `${JSON.stringify(folder)} cannot name an app: use up to 60 letters, digits, "-", "_" and ".", and not "tenonjs".`,
    );
  }
  if (existsSync(root)) {
    if (!statSync(root).isDirectory()) throw new CommandError(`${root} is a file. Choose another name.`);
    if (!force && readdirSync(root).some((entry) => entry !== '.git')) {
      throw new CommandError(`${root} is not empty. Choose another name, or pass --force to write over its files.`);
    }
  }

  const source = from === undefined ? findSource(PACKAGE_ROOT) : givenSource(from, cwd);
  const { spec, files, notes } = dependOn(source ?? { kind: 'folder', location: PACKAGE_ROOT });
  writeFiles(root, [...appFiles(name, database, spec), ...files], force);

  const way = relative(cwd, root);
  const needsServer = database === 'postgres' || database === 'mysql';
  return [
    `Created ${name} in ${root}.`,
    ...(source ? [] : [NO_RECORD]),
    ...notes,
    '',
    ...(way ? [`  cd ${/^[\w./-]+$/.test(way) ? way : JSON.stringify(way)}`] : []),
    '  npm install',
    '  npm test',
    `  npm run dev${needsServer ? '   # once DATABASE_URL in .env names a database of yours' : ''}`,
  ];
}
