import { printJson, printTable } from '../print.js';
import { openMigrator } from './open-database.js';
import { refuseInProduction, withApp, type DataOptions } from './with-app.js';

export function migrate(options: DataOptions): Promise<void> {
  return withApp(options, async (injector) => {
    const migrator = await openMigrator(injector);
    let applied = 0;
    for (const connection of options.connection ? [options.connection] : migrator.connections) {
      if (migrator.connections.length > 1) console.log(`Database ${connection}:`);
      applied += (await migrator.migrate({ connection })).length;
    }
    if (applied === 0) console.log('Nothing to migrate.');
  });
}

export function rollback(options: DataOptions & { steps?: number; all?: boolean }): Promise<void> {
  return withApp(options, async (injector) => {
    refuseInProduction(injector, options, 'undoes migrations, which may drop data');
    const migrator = await openMigrator(injector);
    const undone = await migrator.rollback({
      connection: options.connection,
      steps: options.all ? 'all' : options.steps,
    });
    if (undone.length === 0) console.log('Nothing to roll back.');
  });
}

export function status(options: DataOptions): Promise<void> {
  return withApp(options, async (injector) => {
    const migrator = await openMigrator(injector);
    const list = [];
    for (const connection of options.connection ? [options.connection] : migrator.connections) {
      for (const migration of await migrator.status({ connection })) list.push({ connection, ...migration });
    }
    if (options.format === 'json') return printJson(list);
    if (list.length === 0) return console.log('There are no migrations.');
    printTable(
      ['MIGRATION', 'STATE', 'BATCH', 'APPLIED'],
      list.map(({ connection, name, state, batch, appliedAt }) => [
        connection === 'default' ? name : `${connection}/${name}`,
        state,
        batch ?? '',
        appliedAt?.toISOString() ?? '',
      ]),
    );
  });
}
