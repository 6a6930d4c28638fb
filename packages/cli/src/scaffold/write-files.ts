import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { CommandError } from '../command-error.js';

export interface PlannedFile {
  /** From the project's root, with forward slashes. */
  path: string;
  content: string | Buffer;
  /** The content is the present file's with an addition, so writing it loses nothing. */
  isEdit?: boolean;
  mode?: number;
}

/** Writes all of the files or none, and gives a line about each. */
export function writeFiles(root: string, files: PlannedFile[], force = false): string[] {
  for (const { path } of files) checkPlace(root, path);
  const taken = files.filter((file) => !file.isEdit && existsSync(join(root, file.path)));
  if (taken.length > 0 && !force) {
    const list = taken.map(({ path }) => `  ${path}\n`).join('');
    throw new CommandError(`Nothing was written, because this already exists:\n${list}Pass --force to overwrite it.`);
  }

  const undo: (() => void)[] = [];
  try {
    for (const { path, content, mode } of files) {
      const target = join(root, path);
      const before = existsSync(target) && readFileSync(target);
      const folder = mkdirSync(dirname(target), { recursive: true });
      undo.unshift(() =>
        before ? restore(target, before) : rmSync(folder ?? target, { recursive: true, force: true }),
      );
      writeFileSync(target, content, { mode });
    }
  } catch (error) {
    for (const step of undo) step();
    throw new CommandError(`Nothing was written: ${(error as Error).message}`);
  }
  return files.map((file) => `${file.isEdit ? 'updated' : taken.includes(file) ? 'replaced' : 'created'} ${file.path}`);
}

function restore(file: string, content: Buffer): void {
  if (!readFileSync(file).equals(content)) writeFileSync(file, content);
}

/** Follows the path a step at a time, since any step may be a link. */
function checkPlace(root: string, path: string): void {
  const steps = path.split('/');
  for (let count = 1; count <= steps.length; count++) {
    const shown = steps.slice(0, count).join('/');
    const place = join(root, shown);
    if (!lstatSync(place, { throwIfNoEntry: false })) return;
    const refuse = (why: string) => new CommandError(`Nothing was written, because ${shown} ${why}.`);
    if (!existsSync(place)) throw refuse('is a broken link');
    const way = relative(realpathSync(root), realpathSync(place));
    if (way.split(sep)[0] === '..' || isAbsolute(way)) throw refuse('leads outside the project');
    const isLast = count === steps.length;
    if (statSync(place).isDirectory() === isLast) throw refuse(isLast ? 'is a folder' : 'is not a folder');
  }
}
