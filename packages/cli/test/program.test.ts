import { cpSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../../package.json' with { type: 'json' };
import { temporaryFolder } from '../../../test/support/folder.js';
import { ROOT, startProcess } from '../../../test/support/process.js';
import { BIN, sampleProject, STACK } from './sample-project.js';

const APP = `import { App } from 'tenonjs'; @App() export class Shop {}`;

/** Another installation of Tenon, with only these packages. */
function copyOfTenon(version: string, ...packages: string[]): string {
  const folder = temporaryFolder({ 'package.json': JSON.stringify({ ...manifest, version }) });
  for (const name of packages) {
    cpSync(path.join(ROOT, 'packages', name, 'dist'), path.join(folder, 'packages', name, 'dist'), { recursive: true });
  }
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(folder, 'node_modules'), 'junction');
  return path.join(folder, manifest.bin.tenon);
}

test('help and the version load nothing of the framework', async () => {
  const bin = copyOfTenon('9.9.9', 'cli');
  const cwd = temporaryFolder();
  const [help, version] = ['--help', '--version'].map((flag) => startProcess(process.execPath, [bin, flag], { cwd }));
  expect([await help.exited, await version.exited]).toEqual([0, 0]);
  expect(help.output()).toMatch(/dev .*\n[^]*migrate:status[^]*queue:drain/);
  expect(version.output()).toBe('9.9.9\n');
});

test("a global command hands over to the project's own Tenon", async () => {
  const { root } = sampleProject({ 'src/app.ts': APP });
  const bin = copyOfTenon('9.9.9', 'cli');
  const [version, check] = ['--version', 'check'].map((word) =>
    startProcess(process.execPath, [bin, word], { cwd: path.join(root, 'src') }),
  );
  expect([await version.exited, await check.exited]).toEqual([0, 0]);
  expect(version.output()).toBe(`${manifest.version}\n`);
  expect(check.output()).toContain('No problems');
});

test.each([
  ['biuld', 'Did you mean build?'],
  ['g resource invoice', 'tenon make:resource'],
  ['routes --formt json', 'Did you mean --format?'],
  ['routes --format xml', 'table, json, openapi'],
  ['start --server ../x', 'A name starts with'],
  ['start --server admin', 'tenon make:server admin'],
  ['start', 'Run "tenon build"'],
  ['migrate:rollback --steps 0', '1 or more'],
  ['queue:retry', 'Say what to retry'],
])('tenon %s fails and says why', async (line, message) => {
  const { code, output, stdout } = await sampleProject({ 'src/app.ts': APP }).run(line);
  expect([code, stdout]).toEqual([1, '']);
  expect(output).toContain(message);
  expect(output).not.toMatch(STACK);
});

test('outside a project it says so', async () => {
  const command = startProcess(process.execPath, [BIN, 'build'], { cwd: path.parse(ROOT).root });
  expect(await command.exited).toBe(1);
  expect(command.output()).toContain('is not inside a project');
});

test('a command names the module, export or compiler that is missing', async () => {
  const project = sampleProject({ 'src/app.ts': APP });
  expect((await project.run('migrate')).output).toContain('Add DatabaseModule');
  expect((await project.run('work')).output).toContain('Add QueueModule');
  project.write('src/app.ts', 'export class Shop {}');
  expect((await project.run('routes')).output).toContain('src/app.ts exports no class that has @App');
  project.remove('node_modules/typescript');
  expect((await project.run('build', { env: { NODE_PATH: undefined } })).output).toContain(
    'TypeScript is not installed',
  );
});
