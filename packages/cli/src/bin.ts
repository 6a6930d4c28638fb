#!/usr/bin/env node
import { pathToFileURL } from 'node:url';
import { projectsOwnBin } from './own-copy.js';

// A new project depends on the copy that was called, wherever it is called.
const bin = process.argv[2] === 'new' ? undefined : projectsOwnBin();
if (bin) {
  await import(pathToFileURL(bin).href);
} else {
  const { runProgram } = await import('./program.js');
  await runProgram(process.argv);
}
