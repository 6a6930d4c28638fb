import { CommandError } from '../../command-error.js';
import { writeFiles } from '../write-files.js';
import { UnclearApp } from './app-source.js';
import { importPath, type Plan } from './plan.js';
import type { ProjectFiles } from './project-files.js';
import { register } from './register.js';

/** Writes a plan's files and registers its classes. Gives the lines to print. */
export function applyPlan(project: ProjectFiles, plan: Plan, force = false): string[] {
  if (!force) checkClaim(project, plan);
  const { appFile } = project;
  const before = project.read(appFile);
  const byHand: string[] = [];
  let text = before;
  for (const entry of plan.register ?? []) {
    const from = importPath(appFile, entry.from);
    try {
      if (text === undefined) throw new UnclearApp('it does not exist');
      text = register(text, { ...entry, from });
    } catch (error) {
      if (!(error instanceof UnclearApp)) throw error;
      byHand.push(
        `${entry.name} was not added to ${appFile}, because ${error.message}. Add it to "${entry.list}" of @App:`,
        `  import { ${entry.name} } from '${from}';`,
      );
    }
  }
  const edits = text && text !== before ? [{ path: appFile, content: text, isEdit: true }] : [];
  return [...writeFiles(project.root, [...plan.files, ...edits], force), ...byHand, ...(plan.notes ?? [])];
}

/** A second controller on one path, or job of one name, would stop the app at boot. */
function checkClaim(project: ProjectFiles, { claim, files }: Plan): void {
  if (!claim) return;
  const [decorator, value] = claim;
  const holder = project
    .search(new RegExp(`^\\s*@${decorator}\\(\\s*['"](.*?)['"]`, 'gm'))
    .find(({ path, match }) => match[1] === value && !files.some((file) => file.path === path));
  if (!holder) return;
  throw new CommandError(
    `Nothing was written, because ${holder.path} has @${decorator}('${value}') already. Choose another name, or pass --force.`,
  );
}
