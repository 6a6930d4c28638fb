import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { TargetOptions } from '../app-command.js';
import { CommandError } from '../command-error.js';
import { projectRoot } from '../project.js';

/** These mean something without a file of their own. */
const USUAL_MODES = ['production', 'development', 'test'];

/** One app of the project, and its files. Paths are relative to the root, which is the working directory. */
export class Target {
  readonly #folder: string;

  constructor(readonly server: string | undefined) {
    this.#folder = server ? join('servers', server) : '';
  }

  /** Changes to the project's root, and applies `--env`. */
  static enter({ env, server }: TargetOptions): Target {
    process.chdir(projectRoot());
    if (server) checkServer(server);
    if (env) process.env.NODE_ENV = env;
    if (env && !USUAL_MODES.includes(env) && !existsSync(`.env.${env}`)) {
      console.error(`There is no .env.${env}, so only .env and the environment apply.`);
    }
    return new Target(server);
  }

  source(name: 'app' | 'main'): string {
    return join('src', this.#folder, `${name}.ts`);
  }

  /** The compiled file, which must be there. */
  built(name: 'app' | 'main'): string {
    const file = join('dist', this.#folder, `${name}.js`);
    if (existsSync(file)) return file;
    if (existsSync('src') && !existsSync(this.source(name))) {
      const role = name === 'app' ? 'exports the @App class' : 'calls createApp and listen';
      throw new CommandError(`There is no ${this.source(name)}, the file that ${role}.`);
    }
    throw new CommandError(`There is no ${file}. Run "tenon build", with "rootDir": "src" and "outDir": "dist".`);
  }
}

function checkServer(name: string): void {
  const folder = join(existsSync('src') ? 'src' : 'dist', 'servers');
  const known = existsSync(folder) ? readdirSync(folder) : [];
  if (known.includes(name)) return;
  const hint = known.length > 0 ? `Known: ${known.join(', ')}` : `Create it with "tenon make:server ${name}".`;
  throw new CommandError(`There is no server "${name}" in ${folder}. ${hint}`);
}
