// Node takes about a millisecond to load a module, so each package that `tenonjs` itself loads is joined into one file
// from what tsc wrote. The entry points are those of package.json that lead into a `bundle` folder.
import { readFileSync } from 'node:fs';
import { build } from 'rolldown';

const { exports, imports } = JSON.parse(readFileSync('package.json', 'utf8'));

const inputsByFolder = {};
for (const target of Object.values({ ...exports, ...imports })) {
  const [, folder, name] = /^(.+\/bundle)\/(.+)\.js$/.exec(target.default) ?? [];
  if (folder) (inputsByFolder[folder] ??= {})[name] = target.types.replace(/\.d\.ts$/, '.js');
}

for (const [dir, input] of Object.entries(inputsByFolder)) {
  await build({
    input,
    platform: 'node',
    external: /^[#@a-z]/,
    // What tsc writes for decorators asks for a global `this`, and does without.
    context: 'undefined',
    output: { dir, cleanDir: true, chunkFileNames: '[name].js', minifyInternalExports: false, keepNames: true },
  });
}
