export { Connections } from './connections.js';
export * from './index.js';
export { DATABASE_OPTIONS, DatabaseSettings } from './options.js';
