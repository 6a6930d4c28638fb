import { createRequire } from 'node:module';
import { Command } from 'commander';
import { CommandError } from './command-error.js';

/** Declares the commands. Each imports its code when it runs, so that `tenon` starts quickly. */
function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };
  const program = new Command('tenon')
    .description('Create, run and look after a Tenon app.')
    .version(version, '-v, --version')
    .showHelpAfterError('Add --help for usage.');
  return program;
}

export async function runProgram(argv: string[]): Promise<void> {
  try {
    await createProgram().parseAsync(argv);
  } catch (error) {
    console.error(error instanceof CommandError ? error.message : error);
    process.exitCode = 1;
  }
}
