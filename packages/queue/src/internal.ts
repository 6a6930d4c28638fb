export { Connections } from './drivers/connections.js';
export { QueueSettings } from './options.js';
export { QueueAdmin } from './queue-admin.js';
export { Queue } from './queue.js';
export { Worker } from './worker/worker.js';
