import { createHash } from 'node:crypto';
import type { ServerResponse } from 'node:http';

/** Tags a successful read, unless it has a tag. True if the client holds that version already. */
export function revalidate(raw: ServerResponse, status: number, payload?: string | Uint8Array): boolean {
  const { method, headers } = raw.req;
  if (status !== 200 || (method !== 'GET' && method !== 'HEAD')) return false;
  // Weak, so that one tag serves every encoding of the payload.
  if (payload?.length && !raw.hasHeader('etag'))
    raw.setHeader('etag', `W/"${createHash('sha256').update(payload).digest('base64url').slice(0, 27)}"`);

  const held = headers['if-none-match'];
  if (held === undefined || !raw.hasHeader('etag')) return false;
  const tag = String(raw.getHeader('etag')).replace(/^W\//, '');
  return held === '*' || (held.match(/"[^"]*"/g)?.some((candidate) => candidate === tag) ?? false);
}
