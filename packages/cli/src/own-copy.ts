import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { findBin, findRoot } from './project.js';

/**
 * The `tenon` of the project's own Tenon, unless this is it.
 * Decorators record into the copy that the app imports, so no other copy can read the app.
 */
export function projectsOwnBin(): string | undefined {
  const root = findRoot();
  const bin = root && findBin(root, 'tenonjs', 'tenon');
  if (!bin || !existsSync(bin)) return undefined;
  return realpathSync(bin) === realpathSync(join(import.meta.dirname, 'bin.js')) ? undefined : bin;
}
