import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CommandError } from '../../command-error.js';
import { dependenciesOf, readJson, readManifest } from '../manifest.js';

/** Where Tenon comes from. The location is a URL for the first two kinds, and an absolute path for the others. */
export interface Source {
  kind: 'git' | 'url' | 'tarball' | 'folder';
  location: string;
}

interface Lock {
  packages?: Record<string, { resolved?: string }>;
}

const GIT = /^(?:git(?:\+\w+)?:\/\/|git@|(?:github|gitlab|bitbucket):|(?:https?|ssh):\/\/[^#]+\.git(?:#|$))/;

/** The source of the copy of Tenon in `folder`, where that is on record. npm keeps none for a global install. */
export function findSource(folder: string): Source | undefined {
  const inside = folder.indexOf(`${sep}node_modules${sep}`);
  if (inside === -1) return { kind: 'folder', location: folder };

  // A project, or the folder that npx installs into.
  const project = folder.slice(0, inside) || sep;
  const key = folder.slice(inside + 1).replaceAll(sep, '/');
  const resolved = readJson<Lock>(resolve(project, 'node_modules/.package-lock.json'))?.packages?.[key]?.resolved;
  const [asked, got] = [dependenciesOf(project).tenonjs, resolved].map((spec) => spec && toSource(spec, project));
  if (asked && got && asked.kind === 'git' && got.kind === 'git') {
    // The lock has the commit, but may have turned an https address into one that needs an SSH key.
    return { kind: 'git', location: asked.location.replace(/#.*/, '') + got.location.replace(/^[^#]*/, '') };
  }
  return got || asked || undefined;
}

/** The source that `--from` names. */
export function givenSource(spec: string, cwd: string): Source {
  const source = toSource(spec, cwd);
  if (source) return source;
  throw new CommandError(
    `"${spec}" is not a git URL, a tarball or a folder of Tenon. A version will not do: Tenon is not on the npm registry.`,
  );
}

function toSource(spec: string, base: string): Source | undefined {
  if (GIT.test(spec)) return { kind: 'git', location: spec.replace(/^(?=https?:|ssh:)/, 'git+') };
  if (/^https?:\/\//.test(spec)) return { kind: 'url', location: spec };
  const path = spec.startsWith('file://') ? fileURLToPath(spec) : spec.replace(/^file:/, '');
  const location = resolve(base, path.replace(/^~(?=\/)/, homedir));
  if (!existsSync(location)) return undefined;
  if (statSync(location).isFile()) return /\.(?:tgz|tar\.gz)$/.test(path) ? { kind: 'tarball', location } : undefined;
  return readManifest(location).name === 'tenonjs' ? { kind: 'folder', location } : undefined;
}
