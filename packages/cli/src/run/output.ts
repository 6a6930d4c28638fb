import { existsSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { compilerInputs, filesIn } from './files.js';

const EMITTED = /\.(?:d\.[cm]?ts|[cm]?js)(?:\.map)?$/;
const SOURCES = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];

/** Whether a source is newer than all that was compiled. Never, where only `dist` was deployed. */
export function isOutdated(): boolean {
  const newest = (files: Map<string, number>) => [...files.values()].reduce((a, b) => Math.max(a, b), 0);
  return existsSync('src') && newest(compilerInputs()) > newest(filesIn('dist', EMITTED));
}

/** Removes what was compiled from sources that are gone, which the compiler leaves behind. */
export function removeStaleOutput(): void {
  for (const file of filesIn('dist', EMITTED).keys()) {
    const stem = join('src', relative('dist', file)).replace(EMITTED, '');
    if (SOURCES.some((extension) => existsSync(stem + extension))) continue;
    rmSync(file, { force: true });
    for (let folder = dirname(file); folder !== 'dist' && readdirSync(folder).length === 0; folder = dirname(folder)) {
      rmdirSync(folder);
    }
  }
}
