import { CommandError } from '../../command-error.js';
import { kebab, parseName, pascal } from '../name.js';
import { render } from '../template.js';
import type { PlannedFile } from '../write-files.js';
import type { Plan } from './plan.js';
import type { ProjectFiles } from './project-files.js';

const DEFAULT_PORT = 8000;

/** Variables hold secrets, so only the file's owner may read it. */
export function envFile(path: string, content: string): PlannedFile {
  return { path, content, mode: 0o600 };
}

export function planEnv(project: ProjectFiles, name?: string): Plan {
  const path = name === undefined ? '.env' : `.env.${checkedLabel(name)}`;
  return { files: [envFile(path, project.read('.env.example') ?? render('app/env', {}))] };
}

export function planServer(project: ProjectFiles, text: string): Plan {
  const { folders, words } = parseName(text, 'server');
  const name = checkedLabel([...folders, kebab(words)].join('/'));
  const values = { name, className: pascal([...words, 'server']), port: nextPort(project, `.env.${name}`) };
  return {
    files: [
      { path: `src/servers/${name}/app.ts`, content: render('server/app.ts', values) },
      { path: `src/servers/${name}/main.ts`, content: render('server/main.ts', values) },
      envFile(`.env.${name}`, render('server/env', values)),
    ],
    notes: [`Run it with "tenon dev --server ${name}", and add to it with "tenon make:… --server ${name}".`],
  };
}

/** The name of an environment or a server, which ends the name of a file of variables. */
export function checkedLabel(name: string): string {
  if (/^[a-z\d][\w.-]{0,99}$/i.test(name) && name.toLowerCase() !== 'example') return name;
  throw new CommandError(
    `${JSON.stringify(name)} cannot name an environment or a server: use up to 100 letters, digits, "-" and "_", and not "example".`,
  );
}

/** The first port after the default that no other file of variables names. */
function nextPort(project: ProjectFiles, own: string): number {
  const others = project.list('.').filter((file) => file.startsWith('.env') && file !== own);
  const variables = others.map((file) => project.read(file) ?? '').join('\n');
  let port = DEFAULT_PORT + 1;
  while (new RegExp(`\\b${port}\\b`).test(variables)) port++;
  return port;
}
