export { Connections, openDriver } from './drivers/connections.js';
export type { JobStatus } from './job-status.js';
export { QueueSettings } from './options.js';
export { QueueAdmin, type QueueStats } from './queue-admin.js';
export { Queue } from './queue.js';
export { Consumers } from './worker/consumers.js';
export { Performer } from './worker/performer.js';
export { Worker } from './worker/worker.js';
