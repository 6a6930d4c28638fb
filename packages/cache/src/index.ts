export { Cache } from './cache.js';
export { RateLimit } from './limits/decorator.js';
export type { Quota, RateLimitOptions } from './limits/policy.js';
export { RateLimiter } from './limits/rate-limiter.js';
export { CacheModule } from './module.js';
export type { CacheOptions } from './options.js';
export { CacheResponse, type CacheResponseOptions } from './responses/decorator.js';
