import type { IncomingMessage } from 'node:http';
import { BadRequestError, HttpError } from '../errors/http-error.js';

export function tooLarge(what: string, limit: number): HttpError {
  return new HttpError(413, `${what} is larger than the limit of ${limit} bytes`);
}

/** Reads the whole body, and stops at the first byte past the limit. */
export function readBytes(raw: IncomingMessage, limit: number): Promise<Buffer> {
  if (Number(raw.headers['content-length']) > limit) throw tooLarge('The body', limit);
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] = [];
    let size = 0;
    const cutOff = () => reject(new BadRequestError('The body was cut off'));
    if (raw.destroyed) return cutOff();
    raw.on('data', function collect(chunk: Buffer) {
      if ((size += chunk.length) <= limit) return void chunks.push(chunk);
      chunks = [];
      raw.off('data', collect);
      reject(tooLarge('The body', limit));
    });
    raw.on('end', () => resolve(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)));
    raw.on('error', cutOff);
  });
}
