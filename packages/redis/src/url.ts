import { isServerUrl } from '#core';

/** Whether this is `redis[s]://[user:password@]host[:port][/database]`. */
export function isRedisUrl(text: string): boolean {
  if (!isServerUrl(text)) return false;
  try {
    const { hostname, pathname, username, password, hash } = new URL(text);
    // Throws for a stray percent sign.
    decodeURIComponent(`${username}:${password}`);
    return /^rediss?:\/\//.test(text) && hostname !== '' && hash === '' && /^\/?\d*$/.test(pathname);
  } catch {
    return false;
  }
}
