export { Metrics } from './metrics.js';
export { MetricsModule } from './module.js';
export type { MetricsOptions } from './options.js';
