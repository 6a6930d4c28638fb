import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

export const SCRIPT = /\.(?:[cm]?[jt]s|[jt]sx|json)$/;

/** When each file below a folder was last written. Hidden files, such as an editor's, are left out. */
export function filesIn(folder: string, pattern: RegExp): Map<string, number> {
  const files = new Map<string, number>();
  const visit = (path: string) => {
    for (const name of unlessGone(() => readdirSync(path)) ?? []) {
      if (name.startsWith('.') || name === 'node_modules') continue;
      const file = join(path, name);
      const stats = unlessGone(() => statSync(file));
      if (stats?.isDirectory()) visit(file);
      else if (stats && pattern.test(name)) files.set(file, stats.mtimeMs);
    }
  };
  visit(folder);
  return files;
}

/** When each file at the root, hidden or not, was last written. */
export function rootFiles(pattern: RegExp): Map<string, number> {
  const names = readdirSync('.').filter((name) => pattern.test(name));
  return new Map(names.map((name) => [name, unlessGone(() => statSync(name).mtimeMs) ?? 0]));
}

/** All that the compiler reads. */
export function compilerInputs(): Map<string, number> {
  return new Map([...filesIn('src', SCRIPT), ...rootFiles(/^(?:tsconfig.*|package)\.json$/)]);
}

/** A file may go between being listed and being read, and a link may lead nowhere. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as NodeJS.ErrnoException).code!)) return undefined;
    throw error;
  }
}
