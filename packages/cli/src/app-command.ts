import { InvalidArgumentError, Option, type Command } from 'commander';

/** Which app a command is about. */
export interface TargetOptions {
  env?: string;
  server?: string;
}

/** Adds a command that takes `--env` and `--server`. */
export function appCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('-e, --env <name>', 'set NODE_ENV, which loads .env.<name>', plainName)
    .option('-s, --server <name>', 'use src/servers/<name> and .env.<name>', plainName);
}

export function formatOption(...others: string[]): Option {
  return new Option('--format <format>', 'how to print').choices(['table', 'json', ...others]).default('table');
}

function plainName(text: string): string {
  if (/^\w[\w.-]*$/.test(text)) return text;
  throw new InvalidArgumentError('A name starts with a letter or digit, and goes on with those, "-", "_" and ".".');
}
