import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { dependenciesOf } from '../manifest.js';

export type Dialect = 'sqlite' | 'postgres' | 'mysql';

export const DRIVERS = { postgres: 'pg', mysql: 'mysql2' } as const;

/** What generators need to know of a project. It only reads. */
export class ProjectFiles {
  /** The file with the `@App` class that new classes are registered in. */
  readonly appFile: string;

  constructor(
    readonly root: string,
    server?: string,
  ) {
    this.appFile = server ? `src/servers/${server}/app.ts` : 'src/app.ts';
  }

  read(path: string): string | undefined {
    const file = join(this.root, path);
    return existsSync(file) && statSync(file).isFile() ? readFileSync(file, 'utf8') : undefined;
  }

  list(folder: string, recursive = false): string[] {
    const place = join(this.root, folder);
    if (!existsSync(place) || !statSync(place).isDirectory()) return [];
    return readdirSync(place, { recursive, encoding: 'utf8' })
      .map((name) => name.replaceAll(sep, '/'))
      .sort();
  }

  /** Each match of a global pattern in the TypeScript files of `src`. */
  search(pattern: RegExp): { path: string; match: RegExpExecArray }[] {
    return this.list('src', true)
      .filter((name) => name.endsWith('.ts'))
      .map((name) => `src/${name}`)
      .flatMap((path) => [...(this.read(path) ?? '').matchAll(pattern)].map((match) => ({ path, match })));
  }

  /** SQLite, which tests run on, and each database whose driver the project has. */
  dialects(): Dialect[] {
    const dependencies = dependenciesOf(this.root);
    return ['sqlite', ...(['postgres', 'mysql'] as const).filter((dialect) => DRIVERS[dialect] in dependencies)];
  }
}
