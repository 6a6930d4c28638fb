import { mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { createApp } from 'tenonjs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { ROOT, startFixture, startProcess } from '../../../test/support/process.js';
import { bootProblems, serve } from '../../../test/support/serve.js';

test('an onInit that throws shuts down what had started, and exits 1', async () => {
  const service = startFixture('failing-init');
  expect(await service.exited).toBe(1);
  expect(service.output()).toMatch(/pool closed.*TENON_INIT_FAILED.*Mailer.*no mail server/s);
  expect(service.output()).not.toContain('mailer closed');
});

test('a port in use is named, and the app shuts down and exits 1', async () => {
  const { host, port } = new URL((await serve({})).url);
  const service = startFixture('shutdown', { env: { APP_LISTEN: host } });
  expect(await service.exited).toBe(1);
  expect(service.output()).toMatch(/shut down.*TENON_CANNOT_LISTEN/s);
  expect(service.output()).toContain(`Port ${port} is already in use`);
});

test.each([
  ['emitDecoratorMetadata', { experimentalDecorators: true }],
  ['experimentalDecorators', {}],
])('code compiled without %s is told to set it', async (flag, flags) => {
  const compilerOptions = { ...flags, target: 'es2023', module: 'nodenext', noCheck: true, noResolve: true, types: [] };
  const cwd = temporaryFolder({
    'tsconfig.json': JSON.stringify({ compilerOptions, files: ['main.mts'] }),
    'main.mts': `
      import { App, createApp, Injectable, Logger } from 'tenonjs';
      @Injectable() class Orders { constructor(readonly logger: Logger) {} }
      @App({ providers: [Orders] }) class Shop {}
      await createApp(Shop);`,
  });
  mkdirSync(path.join(cwd, 'node_modules'));
  symlinkSync(ROOT, path.join(cwd, 'node_modules/tenonjs'));
  expect(await startProcess(path.join(ROOT, 'node_modules/.bin/tsc'), [], { cwd }).exited).toBe(0);

  const service = startProcess(process.execPath, ['main.mjs'], { cwd });
  expect(await service.exited).toBe(1);
  expect(service.output()).toMatch(new RegExp(`TENON_NO_METADATA.*${flag}`, 's'));
});

test('a class without @App is refused', async () => {
  await expect(createApp(class Plain {})).rejects.toMatchObject({ problems: [{ code: 'TENON_NOT_AN_APP' }] });
});

test('bad variables are reported together', async () => {
  const problems = await bootProblems({}, { env: { LOG_LEVEL: 'loud', APP_SHUTDOWN_TIMEOUT_SECS: 'soon' } });
  expect(problems.map(({ at }) => at)).toEqual(['APP_SHUTDOWN_TIMEOUT_SECS', 'LOG_LEVEL']);
});
