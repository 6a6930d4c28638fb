import { readdirSync } from 'node:fs';
import path from 'node:path';
import request from 'supertest';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { temporaryFolder } from './support/folder.js';
import { INSTALL_TIMEOUT, installPackage, run, snapshotPackage } from './support/install.js';
import { startProcess } from './support/process.js';

const PROJECT = {
  // Without skipLibCheck, so that a declaration file that needs an unshipped type fails here.
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      target: 'es2023',
      module: 'nodenext',
      types: ['node'],
      strict: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      useDefineForClassFields: false,
      rootDir: 'src',
      outDir: 'dist',
    },
  }),
  'src/main.ts': `
    import { Length } from 'class-validator';
    import { App, Body, Controller, createApp, Injectable, Post } from 'tenonjs';
    import { QueueDashboard } from 'tenonjs/queue';

    class Visitor {
      @Length(1, 20) name!: string;
    }

    @Injectable()
    class Greeter {
      greet(name: string) {
        return { greeting: 'Hello, ' + name };
      }
    }

    @Controller('/greetings')
    class Greetings {
      constructor(private greeter: Greeter) {}

      @Post()
      create(@Body() visitor: Visitor) {
        return this.greeter.greet(visitor.name);
      }
    }

    @Injectable()
    class Anyone {
      canActivate() {
        return true;
      }
    }

    @App({ controllers: [Greetings], imports: [QueueDashboard.configure({ guards: [Anyone] })] })
    class Hello {}

    const app = await createApp(Hello);
    console.log(await app.listen({ host: '127.0.0.1', port: 0 }));
  `,
  'src/required.cts': `
    import tenon = require('tenonjs');
    import testing = require('tenonjs/testing');

    @tenon.Controller('/')
    class Home {
      @tenon.Get()
      show() {
        return 'Hello from CommonJS';
      }
    }

    @tenon.App({ controllers: [Home] })
    class Hello {}

    void testing.createTestApp(Hello).then(async (app) => {
      console.log(await (await fetch(app.url)).text());
      await app.close();
    });
  `,
};

let snapshot;
beforeAll(async () => {
  snapshot = await snapshotPackage();
});
afterAll(() => snapshot?.remove());

test.each([
  ['a tarball', () => snapshot.tarball()],
  ['a git URL', () => snapshot.gitUrl],
])('installed from %s, it serves an app compiled by tsc', { timeout: INSTALL_TIMEOUT }, async (_, source) => {
  const project = temporaryFolder(PROJECT);
  await installPackage(project, await source());
  const shipped = readdirSync(path.join(project, 'node_modules/tenonjs/packages/core'));
  expect(shipped).toEqual(['dist']);
  await run(project, process.execPath, 'node_modules/typescript/bin/tsc');

  const app = startProcess(process.execPath, ['dist/main.js'], { cwd: project });
  const http = request(await app.url());
  await http.post('/greetings').send({ name: 'reader' }).expect(201, { greeting: 'Hello, reader' });
  await http.post('/greetings').send({ name: '' }).expect(422);
  await http
    .get('/queues/assets/main.js')
    .expect(200)
    .expect('content-type', /javascript/);
  app.child.kill('SIGTERM');
  expect(await app.exited).toBe(0);

  expect(await run(project, process.execPath, 'dist/required.cjs')).toBe('Hello from CommonJS\n');
});
