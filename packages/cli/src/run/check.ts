import { Router } from '#http';
import type { TargetOptions } from '../app-command.js';
import { CommandError } from '../command-error.js';
import { exit } from '../exit.js';
import { counted } from '../print.js';
import { Compiler } from './compiler.js';
import { inspectApp } from './load-app.js';
import { Target } from './target.js';

export async function check(options: TargetOptions): Promise<void> {
  const target = Target.enter(options);
  const compiler = Compiler.find();
  if (compiler && !(await compiler.compile(target))) throw new CommandError('The app does not compile.');
  const { kernel } = await inspectApp(target);
  console.log(`No problems found in ${counted(kernel.injector.get(Router).routes.length, 'route')} and the providers.`);
  await exit();
}
