export { RedisConnection, RedisUnavailableError, type RedisConnectionOptions } from './connection.js';
export { loadRedis, type RedisLibrary } from './library.js';
export { isRedisUrl } from './url.js';
