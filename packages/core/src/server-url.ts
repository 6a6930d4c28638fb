/**
 * Whether a URL parses, and its credentials with it. A bare `/`, `?` or `#` in a password ends the host early, and the
 * password would then be printed as a port and a path.
 */
export function isServerUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { pathname, search, hash } = new URL(text);
  return !`${pathname}${search}${hash}`.includes('@');
}

/** A URL that `isServerUrl` accepts, without its credentials and query, for logs and errors. */
export function serverOf(url: string): string {
  const { protocol, host, pathname } = new URL(url);
  return `${protocol}//${host}${pathname}`;
}
