import type { IncomingMessage } from 'node:http';

/** A request's body, as far as its route asked for it. */
export interface Content {
  readonly value: unknown;
  /** True for a form, whose values are text that has yet to be converted. */
  readonly isText: boolean;
  readonly bytes?: Buffer;
}

export const NO_CONTENT: Content = { value: undefined, isText: false };

export function hasBody({ headers }: IncomingMessage): boolean {
  const length = headers['content-length'];
  return length === undefined ? headers['transfer-encoding'] !== undefined : length !== '0';
}
