import type { OutgoingHttpHeader, OutgoingHttpHeaders } from 'node:http';
import { holdsStream, toJson, type HttpContext, type HttpResponse } from '#http';

/** An answer as it left the interceptors. */
export interface Snapshot {
  /** Those that the handler and interceptors set. Middleware and guards set theirs anew each time. */
  readonly headers: [string, OutgoingHttpHeader][];
  readonly body: string | Uint8Array;
  readonly isJson: boolean;
  readonly at: number;
}

/** Undefined unless the answer is a 200 whose body is all at hand. `before` is the headers that it began with. */
export function takeSnapshot(
  response: HttpResponse,
  result: unknown,
  before: OutgoingHttpHeaders,
): Snapshot | undefined {
  const { raw } = response;
  const body = result === undefined || result === response || result === raw ? response.body : result;
  if (body === undefined || holdsStream(body) || response.responder || raw.headersSent) return undefined;
  if ((response.chosenStatus ?? raw.statusCode) !== 200) return undefined;

  const headers = Object.entries(raw.getHeaders()).filter(([name, value]) => String(value) !== String(before[name]));
  const isJson = typeof body !== 'string' && !(body instanceof Uint8Array);
  return {
    headers: headers as Snapshot['headers'],
    body: isJson ? toJson(body) : typeof body === 'string' ? body : Buffer.from(body),
    isJson,
    at: Date.now(),
  };
}

/** Sets the headers and returns the body. */
export function replay({ response }: HttpContext, { headers, body, isJson, at }: Snapshot): unknown {
  for (const [name, value] of headers) {
    if (Array.isArray(value)) response.header(name, value);
    else response.successHeaders.set(name, String(value));
  }
  response.successHeaders.set('age', `${Math.max(Math.floor((Date.now() - at) / 1000), 0)}`);
  if (!isJson) return body;
  // Parsed, because middleware may expect the object that it gets on a miss.
  const value: unknown = JSON.parse(body as string);
  if (typeof value !== 'string') return value;
  if (!response.raw.hasHeader('content-type')) response.header('content-type', 'application/json; charset=utf-8');
  return body;
}

/** The headers that a finished response varies by, or undefined if it must not be stored. */
export function storableBy({ response, error }: HttpContext, shared: boolean): string[] | undefined {
  const { raw } = response;
  const list = (name: string) =>
    String(raw.getHeader(name) ?? '')
      .toLowerCase()
      .match(/[^\s,=]+/g) ?? ([] as string[]);
  // A 304 is this answer too, for a client that has it already.
  if (error !== undefined || ![200, 304].includes(response.statusCode) || raw.hasHeader('set-cookie')) return undefined;
  const control = list('cache-control');
  if (control.includes('no-store') || (shared && control.includes('private'))) return undefined;
  return list('vary').includes('*') ? undefined : list('vary');
}
