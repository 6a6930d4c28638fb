import type { TargetOptions } from '../app-command.js';
import { CommandError } from '../command-error.js';
import { Compiler } from './compiler.js';
import { Target } from './target.js';

export async function build(options: TargetOptions): Promise<void> {
  const target = Target.enter(options);
  if (!(await Compiler.require().compile(target))) throw new CommandError('The build failed.');
  console.log('Compiled src to dist.');
}
