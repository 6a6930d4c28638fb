// Ends the app when `tenon dev` has been killed. It has a thread of its own, so that it ends a stuck app too.
import { setTimeout as sleep } from 'node:timers/promises';
import { workerData } from 'node:worker_threads';

const { parent, grace } = workerData as { parent: number; grace: number };

// An orphan gets a new parent, except on Windows, which ends it along with the old one.
while (process.ppid === parent) await sleep(200);
process.kill(process.pid, 'SIGTERM');
await sleep(grace);
process.kill(process.pid, 'SIGKILL');
