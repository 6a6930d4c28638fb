import type { OutgoingHttpHeader, ServerResponse } from 'node:http';

/** Headers about one connection, which are the server's to set and which HTTP/2 forbids. */
export const CONNECTION_HEADER = /^(?:connection|keep-alive|proxy-connection|te|trailer|transfer-encoding|upgrade)$/i;

/** Adds to `Vary`, and keeps what is there. */
export function addVary(raw: ServerResponse, field: string): void {
  const listed = String(raw.getHeader('vary') ?? '');
  const fields = listed.toLowerCase().split(/\s*,\s*/);
  if (fields.includes('*') || fields.includes(field.toLowerCase())) return;
  raw.setHeader('vary', listed ? `${listed}, ${field}` : field);
}

export function addCookie(raw: ServerResponse, cookie: string): void {
  raw.setHeader('set-cookie', [...[raw.getHeader('set-cookie') ?? []].flat().map(String), cookie]);
}

/** Headers that hold only if the answer is a success, as a long `Cache-Control` does. */
export class SuccessHeaders {
  readonly #entries = new Map<string, { value: string; before: OutgoingHttpHeader | undefined }>();

  constructor(private readonly raw: ServerResponse) {}

  /** The name must be in lower case. */
  set(name: string, value: string): void {
    if (this.raw.headersSent) return;
    const before = this.holds(name) ? this.#entries.get(name)!.before : this.raw.getHeader(name);
    this.raw.setHeader(name, value);
    this.#entries.set(name, { value, before });
  }

  /** True if the header's present value was set here. */
  holds(name: string): boolean {
    return this.#entries.has(name) && this.#entries.get(name)!.value === this.raw.getHeader(name);
  }

  /** Puts back what was there before. */
  withdraw(): void {
    for (const [name, { before }] of this.#entries) {
      if (this.raw.headersSent || !this.holds(name)) continue;
      if (before === undefined) this.raw.removeHeader(name);
      else this.raw.setHeader(name, before);
    }
    this.#entries.clear();
  }
}
