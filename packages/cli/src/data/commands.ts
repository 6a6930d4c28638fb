import { InvalidArgumentError, Option, type Command } from 'commander';
import { appCommand, formatOption } from '../app-command.js';

const CONNECTION = '-c, --connection <name>';
const FORCE = ['-f, --force', 'allow it in production'] as const;

export function addDataCommands(program: Command): void {
  const migrations = () => import('./migrations.js');
  program.commandsGroup('Database:');
  appCommand(program, 'migrate', 'apply the pending migrations')
    .option(CONNECTION, 'only this database (default: each that has migrations)')
    .action(async (options) => (await migrations()).migrate(options));
  appCommand(program, 'migrate:rollback', 'undo the last batch of migrations')
    .option(CONNECTION, 'a named database')
    .option('--steps <count>', 'undo this many migrations instead', toSteps)
    .addOption(new Option('--all', 'undo every migration').conflicts('steps'))
    .option(...FORCE)
    .action(async (options) => (await migrations()).rollback(options));
  appCommand(program, 'migrate:status', 'list the migrations and their states')
    .option(CONNECTION, 'only this database (default: each that has migrations)')
    .addOption(formatOption())
    .action(async (options) => (await migrations()).status(options));
  appCommand(program, 'sync:model', "write the tables' types from the live schema")
    .option(CONNECTION, 'a named database')
    .option('-o, --out <file>', 'where to, from the root (default: src/tables.ts, or src/tables.<connection>.ts)')
    .option('-f, --force', 'overwrite a file that was not generated')
    .action(async (options) => (await import('./sync-model.js')).syncModel(options));

  const queues = () => import('./queues.js');
  program.commandsGroup('Queue:');
  appCommand(program, 'queue:stats', 'count the jobs of each queue')
    .addOption(formatOption())
    .action(async (options) => (await queues()).stats(options));
  appCommand(program, 'queue:retry', 'run dead jobs again')
    .argument('[queue]', 'the queue whose dead jobs to retry')
    .addOption(new Option('--id <ids...>', 'retry these jobs instead').conflicts(['all', 'connection']))
    .option('--all', 'retry the dead jobs of every queue')
    .option(CONNECTION, 'a named queue connection')
    .action(async (queue, options) => (await queues()).retry(queue, options));
  appCommand(program, 'queue:drain', "delete a queue's waiting and scheduled jobs")
    .argument('<queue>', 'the name of the queue')
    .option(CONNECTION, 'a named queue connection')
    .option(...FORCE)
    .action(async (queue, options) => (await queues()).drain(queue, options));
}

function toSteps(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number, 1 or more.');
}
