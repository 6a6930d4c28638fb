import { BuiltIn } from '#core';
import type { HttpContext } from '../context.js';
import { toJson } from './json.js';
import { sendPayload } from './payload.js';

/** The one place where a response is written. */
@BuiltIn()
export class ResponseWriter {
  /** Throws, or rejects, if the body cannot be sent. Returns a promise if sending takes more than this tick. */
  write(ctx: HttpContext): Promise<void> | void {
    const { response } = ctx;
    const { raw, body } = response;
    // User code has taken over, by writing to the raw response or by piping a stream into it.
    if (raw.headersSent || (body === undefined && raw.listenerCount('unpipe') > 0)) {
      if (raw.writableEnded || response.closed) return;
      return new Promise((resolve) => raw.once('close', resolve));
    }
    if (response.responder) return response.responder(ctx);

    const status = response.statusCode;
    if (body === undefined) return sendPayload(raw, status);
    if (typeof body === 'string') return sendPayload(raw, status, 'text/plain; charset=utf-8', body);
    if (body instanceof Uint8Array) return sendPayload(raw, status, 'application/octet-stream', body);
    return sendPayload(raw, status, 'application/json; charset=utf-8', toJson(body));
  }
}
