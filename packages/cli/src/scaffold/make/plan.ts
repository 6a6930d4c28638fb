import { posix } from 'node:path';
import type { PlannedFile } from '../write-files.js';

/** A class to add to one of the lists of `@App`. */
export interface Registration {
  list: 'imports' | 'controllers' | 'providers' | 'guards' | 'interceptors' | 'middleware' | 'filters';
  name: string;
  /** A package, or a `.ts` file from the project's root. */
  from: string;
  /** What to import it as where its name is taken. */
  alias?: string;
}

/** What a generator wants done. Making a plan changes nothing. */
export interface Plan {
  files: PlannedFile[];
  register?: Registration[];
  /** A decorator whose argument must be unique in the app, as in `['Controller', '/books']`. */
  claim?: [decorator: string, value: string];
  notes?: string[];
}

/** The specifier by which one file imports another, or a package. */
export function importPath(importer: string, target: string): string {
  if (!target.endsWith('.ts')) return target;
  const path = posix.relative(posix.dirname(importer), target).replace(/\.ts$/, '.js');
  return path.startsWith('../') ? path : `./${path}`;
}
