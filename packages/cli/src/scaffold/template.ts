import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Mustache from 'mustache';

/** The folder of the package that this command belongs to. */
export const PACKAGE_ROOT = join(import.meta.dirname, '../../../..');

/** Fills in a file of `templates/`. Nothing is escaped, so values are checked names or quoted by the caller. */
export function render(template: string, values: object): string {
  const text = readFileSync(join(PACKAGE_ROOT, 'packages/cli/templates', `${template}.mustache`), 'utf8');
  return Mustache.render(text, values, {}, { escape: String });
}
