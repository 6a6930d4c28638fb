export { ResqueContext } from './context.js';
export { ResqueJob, type ResqueJobOptions } from './decorator.js';
export { ResqueModule } from './module.js';
export type { ResqueOptions } from './options.js';
export { Resque } from './resque.js';
