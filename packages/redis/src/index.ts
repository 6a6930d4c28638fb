export { RedisConnection, RedisUnavailableError } from './connection.js';
export { loadRedis } from './library.js';
export { isRedisUrl } from './url.js';
