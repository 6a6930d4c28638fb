import { readFileSync } from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'vitest/config';

const root = path.join(import.meta.dirname, '..');
const manifest = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));

const sourceOf = (built: string) => built.replace('/dist/', '/src/').replace(/\.(?:js|d\.ts)$/, '.ts');

// Tests run on the source: every entry point of the package is mapped from its built file back to it.
const alias = Object.entries<string | { types: string }>({ ...manifest.imports, ...manifest.exports }).map(
  ([name, built]) => ({
    find: new RegExp(`^${name.replace(/^\./, manifest.name)}$`),
    replacement: path.join(root, sourceOf(typeof built === 'string' ? built : built.types)),
  }),
);

export default defineConfig({
  root,
  resolve: { alias },
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  test: {
    include: ['{packages,examples}/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    exclude: ['**/node_modules/**'],
    setupFiles: ['reflect-metadata'],
    testTimeout: 30_000,
    hookTimeout: 60_000,
  },
});
