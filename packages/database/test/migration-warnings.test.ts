import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { createsTable, serveMigrations } from './migration-app.js';

const warnings = (logs) => logs.filter(({ level }) => level === 40).map(({ msg }) => msg);
const onDisk = () => `sqlite:${join(temporaryFolder(), 'app.db')}`;

it('leaves a generated migration pending until it is written', async () => {
  const { folder, migrator, states, rows, logs } = await serveMigrations('sqlite::memory:', {
    '1_tags.sql': '-- up\n\n-- down\n',
    '2_nothing.sql': '-- up\n-- Only PostgreSQL needs this.\n',
  });
  expect(await states()).toEqual(['2_nothing applied', '1_tags pending']);
  expect(warnings(logs)).toEqual([expect.stringContaining('1_tags is empty')]);

  writeFileSync(join(folder, '1_tags.sql'), createsTable('tags'));
  expect(await migrator.migrate()).toEqual(['1_tags']);
  expect(await rows('SELECT * FROM tags')).toEqual([]);
});

it('warns of an edit that will not run', async () => {
  const { folder, migrator, logs } = await serveMigrations('sqlite::memory:', { '1_tags.sql': createsTable('tags') });
  writeFileSync(join(folder, '1_tags.sql'), createsTable('labels'));
  expect(await migrator.migrate()).toEqual([]);
  expect(warnings(logs)).toEqual([expect.stringContaining('1_tags was edited')]);
});

it.each([
  [createsTable('tags'), undefined, ['Pending: 1_tags. Run "tenon migrate"']],
  [createsTable('tags'), false, []],
  ['No markers', undefined, ['Cannot tell whether migrations are pending']],
])('boots with %j and migrate: %s, and warns %j', async (text, migrate, expected) => {
  const { logs, rows } = await serveMigrations(onDisk(), { '1_tags.sql': text }, { migrate });
  expect(warnings(logs)).toEqual(expected);
  expect(await rows('SELECT name FROM sqlite_master')).toEqual([]);
});
