import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandError } from '../command-error.js';

type Versions = Record<string, string>;

export interface Manifest {
  name?: string;
  version?: string;
  engines?: Versions;
  dependencies?: Versions;
  devDependencies?: Versions;
  peerDependencies?: Versions;
}

/** Gives `undefined` where there is no such file. */
export function readJson<T>(file: string): T | undefined {
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new CommandError(`${file} cannot be read: ${(error as Error).message}`);
  }
}

export function readManifest(folder: string): Manifest {
  return readJson<Manifest>(join(folder, 'package.json')) ?? {};
}

/** What a project asks for, for any purpose. */
export function dependenciesOf(folder: string): Versions {
  const { dependencies, devDependencies } = readManifest(folder);
  return { ...devDependencies, ...dependencies };
}
