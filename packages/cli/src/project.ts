import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { CommandError } from './command-error.js';

/** The nearest folder, from `from` upwards, that has a `package.json` or a `tsconfig.json`. */
export function findRoot(from = process.cwd()): string | undefined {
  if (['package.json', 'tsconfig.json'].some((file) => existsSync(join(from, file)))) return from;
  return dirname(from) === from ? undefined : findRoot(dirname(from));
}

/** The root of the project that the command runs in. */
export function projectRoot(from = process.cwd()): string {
  const root = findRoot(from);
  if (root) return root;
  throw new CommandError(`${from} is not inside a project. Change to one, or create one with "tenon new <name>".`);
}

/** The file of a command that one of the project's packages provides. Undefined if that is not installed. */
export function findBin(root: string, packageName: string, command: string): string | undefined {
  let manifest: string;
  try {
    manifest = createRequire(join(root, 'package.json')).resolve(`${packageName}/package.json`);
  } catch {
    return undefined;
  }
  const { bin } = JSON.parse(readFileSync(manifest, 'utf8')) as { bin?: Record<string, string> };
  return bin?.[command] && join(dirname(manifest), bin[command]);
}
