import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { ROOT } from './process.js';

/** For a test or hook that installs: npm may have to fill its cache first. */
export const INSTALL_TIMEOUT = 300_000;

const QUICK_NPM = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };

/** Runs a command to its end and resolves to its stdout. A failure carries all that it printed. */
export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  // Inside a git hook, these would point git at the checkout.
  const git = { GIT_DIR: undefined, GIT_INDEX_FILE: undefined, GIT_WORK_TREE: undefined };
  const env = { ...process.env, ...git, ...QUICK_NPM };
  try {
    return (await promisify(execFile)(command, args, { cwd, env, timeout: INSTALL_TIMEOUT })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/**
 * A copy of the working tree, committed to a repository of its own, so that packing builds nothing in the checkout.
 * Make one in `beforeAll`, and `remove` it in `afterAll`.
 */
export async function snapshotPackage() {
  const folder = mkdtempSync(path.join(tmpdir(), 'tenon-package-'));
  const repository = path.join(folder, 'tenon');
  const remove = () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  try {
    await commitWorkingTree(repository);
  } catch (error) {
    remove();
    throw error;
  }

  let packed: Promise<string> | undefined;
  return {
    gitUrl: `git+${pathToFileURL(repository).href}`,
    /** Resolves to the path of what `npm pack` makes. */
    tarball: () => (packed ??= pack(repository)),
    remove,
  };
}

async function commitWorkingTree(repository: string): Promise<void> {
  mkdirSync(repository);
  const listed = await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listed.split('\0')) {
    // git also lists a tracked file that has been deleted.
    if (file && existsSync(path.join(ROOT, file))) cpSync(path.join(ROOT, file), path.join(repository, file));
  }
  const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'].flatMap((s) => ['-c', s]);
  await run(repository, 'git', 'init', '--quiet');
  await run(repository, 'git', 'add', '--all');
  await run(repository, 'git', ...settings, 'commit', '--quiet', '--message', 'Working tree');
}

async function pack(repository: string): Promise<string> {
  // `prepare` needs the compiler and the dependencies' types, and only reads them.
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(repository, 'node_modules'), 'junction');
  const printed = await run(repository, 'npm', 'pack');
  return path.join(repository, printed.trim().split('\n').at(-1));
}
