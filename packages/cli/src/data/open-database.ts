import { Environment } from '#config';
import { Logger, type Injector } from '#core';
import { Connections, DATABASE_OPTIONS, DatabaseSettings, Migrator } from '#database';
import { CommandError } from '../command-error.js';
import { connect } from './with-app.js';

export function openDatabases(injector: Injector): Promise<Connections> {
  if (!injector.has(DATABASE_OPTIONS)) {
    throw new CommandError('The app has no database. Add DatabaseModule, from tenonjs/database, to its imports.');
  }
  return connect('database', () => injector.resolve(Connections));
}

/** Not the injector's own, whose `onInit` would apply every migration in an app with `migrate: true`. */
export async function openMigrator(injector: Injector): Promise<Migrator> {
  return new Migrator(
    await openDatabases(injector),
    injector.get(DATABASE_OPTIONS),
    injector.get(DatabaseSettings),
    injector.get(Environment),
    injector.get(Logger),
  );
}
