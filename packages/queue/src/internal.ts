export { Connections, openDriver } from './drivers/connections.js';
export type { JobStatus } from './job-status.js';
export { QUEUE_OPTIONS, QueueSettings } from './options.js';
export { QueueAdmin, type QueueStats } from './queue-admin.js';
export { Queue } from './queue.js';
export { Consumers } from './worker/consumers.js';
export { Performer } from './worker/performer.js';
export { runWorker } from './worker/run-worker.js';
export { Worker } from './worker/worker.js';
