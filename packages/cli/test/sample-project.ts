import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { ROOT, startProcess, type ProcessOptions } from '../../../test/support/process.js';

export const BIN = path.join(ROOT, 'packages/cli/dist/bin.js');

export const MAIN = `import { createApp } from 'tenonjs';
import { Shop } from './app.js';
console.log('pid', process.pid);
console.log('serving', await (await createApp(Shop)).listen());`;

const TSCONFIG = {
  compilerOptions: {
    target: 'es2023',
    lib: ['es2023'],
    module: 'nodenext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    sourceMap: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    rootDir: 'src',
    outDir: 'dist',
  },
  include: ['src'],
};

/** A project outside the checkout that depends on it, and the built command to run there. */
export function sampleProject(files: Record<string, string>) {
  const root = temporaryFolder({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify(TSCONFIG),
    'src/main.ts': MAIN,
    ...files,
  });
  const at = (file: string) => path.join(root, file);
  mkdirSync(at('node_modules'));
  symlinkSync(ROOT, at('node_modules/tenonjs'), 'junction');
  for (const name of ['typescript', '@types']) {
    symlinkSync(path.join(ROOT, 'node_modules', name), at(`node_modules/${name}`), 'junction');
  }

  const start = (line: string, { env, cwd = '.' }: ProcessOptions = {}) =>
    startProcess(process.execPath, [BIN, ...line.split(' ')], {
      cwd: at(cwd),
      env: { NODE_ENV: undefined, DATABASE_URL: undefined, APP_LISTEN: '127.0.0.1:0', ...env },
    });
  return {
    root,
    start,
    /** Runs a command to its end. */
    async run(line: string, options?: ProcessOptions) {
      const command = start(line, options);
      let stdout = '';
      command.child.stdout.on('data', (text) => (stdout += text));
      return { code: await command.exited, output: command.output(), stdout };
    },
    has: (file: string) => existsSync(at(file)),
    read: (file: string) => readFileSync(at(file), 'utf8'),
    remove: (file: string) => rmSync(at(file), { recursive: true }),
    write(file: string, text: string) {
      mkdirSync(path.dirname(at(file)), { recursive: true });
      writeFileSync(at(file), text);
    },
  };
}

/** Holds a port, and hangs up on whoever connects. */
export async function takenPort() {
  const taken = { port: 0, connections: 0 };
  const server = createServer((socket) => {
    taken.connections++;
    socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  taken.port = (server.address() as AddressInfo).port;
  return taken;
}

export const STACK = /^\s+at /m;
