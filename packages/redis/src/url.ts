/** Whether this is `redis[s]://[user:password@]host[:port][/database]`. */
export function isRedisUrl(text: string): boolean {
  try {
    const { hostname, pathname, username, password, hash } = new URL(text);
    // Throws for a stray percent sign.
    decodeURIComponent(`${username}:${password}`);
    return /^rediss?:\/\//.test(text) && hostname !== '' && hash === '' && /^\/?\d*$/.test(pathname);
  } catch {
    return false;
  }
}

/** The URL without its credentials and query, for logs and errors. */
export function serverOf(url: string): string {
  const { protocol, host, pathname } = new URL(url);
  return `${protocol}//${host}${pathname}`;
}
