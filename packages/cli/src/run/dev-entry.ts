import { Worker } from 'node:worker_threads';
import { exitWith } from '../exit.js';
import { GRACE } from './dev-process.js';
import { runMain } from './start.js';
import { Target } from './target.js';

const [parent, server] = process.argv.slice(2);
const workerData = { parent: Number(parent), grace: GRACE };
new Worker(new URL('./orphan-watch.js', import.meta.url), { workerData }).unref();
await runMain(new Target(server || undefined)).catch(exitWith);
