import type { ServerResponse } from 'node:http';
import type { HttpContext } from './context.js';

/** Headers that describe a body, and would be wrong on the error that replaces it. */
const BODY_HEADERS = [
  'content-type',
  'content-length',
  'content-encoding',
  'content-disposition',
  'content-range',
  'etag',
  'last-modified',
  'location',
];

/** Writes the whole response in place of the usual writer. The request's scope lasts until it settles. */
export type Responder = (ctx: HttpContext) => Promise<void> | void;

/** The response so far. Nothing is written until the pipeline has finished. */
export class HttpResponse {
  /** What will be sent. Middleware may replace it after `next()`. */
  body: unknown = undefined;
  responder: Responder | undefined = undefined;
  #status: number | undefined;

  /** `status` is the route's own, from `@HttpCode`. */
  constructor(
    readonly raw: ServerResponse,
    status?: number,
  ) {
    this.#status = status;
  }

  /** The status that will be sent as things stand. */
  get statusCode(): number {
    const { raw } = this;
    if (raw.headersSent) return raw.statusCode;
    if (this.#status !== undefined) return this.#status;
    if (raw.statusCode !== 200 || this.responder) return raw.statusCode;
    return this.body === undefined ? 204 : raw.req.method === 'POST' ? 201 : 200;
  }

  /** The status that user code chose, if it chose one. */
  get chosenStatus(): number | undefined {
    return this.#status;
  }

  /** True once the client has gone or the response is over. */
  get closed(): boolean {
    return this.raw.destroyed || (this.raw.req.socket?.destroyed ?? true);
  }

  status(code: number): this {
    if (!Number.isInteger(code) || code < 200 || code > 599)
      throw new RangeError(`${code} is not a status from 200 to 599`);
    this.#status = code;
    return this;
  }

  /** Sets a header. A line break in it throws. */
  header(name: string, value: string | number | readonly string[]): this {
    if (!this.raw.headersSent) this.raw.setHeader(name, value);
    return this;
  }

  /** Takes what a handler, filter or middleware returned as the body. */
  accept(result: unknown): void {
    // `return res.status(202)` means the chain, not a body.
    if (result !== undefined && result !== this && result !== this.raw) this.body = result;
  }

  /** Forgets the answer so far, to make room for an error. */
  reset(): void {
    this.body = this.responder = this.#status = undefined;
    if (!this.raw.headersSent) for (const name of BODY_HEADERS) this.raw.removeHeader(name);
  }
}
