import { inspect } from 'node:util';
import { ValidationError } from '#validation';

/** As Ruby's `Time#iso8601`. */
export function isoTime(time: Date): string {
  return `${time.toISOString().slice(0, 19)}Z`;
}

/** As Ruby's `Time#to_s`. */
export function rubyTime(time: Date): string {
  return isoTime(time).replace('T', ' ').replace('Z', ' UTC');
}

/** What `worker:ID` holds while that worker runs a job. */
export function workingRecord(queue: string, payload: string): string {
  return withPayload({ queue, run_at: isoTime(new Date()) }, payload);
}

/** An entry of the failed list. */
export function failedRecord(worker: string, queue: string, payload: string, thrown: unknown): string {
  const error = thrown instanceof Error ? thrown : { name: 'Error', message: inspect(thrown), stack: '' };
  const issues = thrown instanceof ValidationError ? thrown.errors.map(({ message }) => message) : [];
  const frames = clip(error.stack ?? '', 16_000).match(/(?<=^ +at ).*/gm);
  const record = {
    failed_at: rubyTime(new Date()).replaceAll('-', '/'),
    // Resque's page does not escape this field.
    exception: clip(error.name, 200).replace(/[^\w:.]/g, '_'),
    error: clip([error.message, ...issues].join('; '), 8000),
    backtrace: frames ?? [],
    worker,
    queue,
  };
  return withPayload(record, payload);
}

function withPayload(fields: object, payload: string): string {
  return `${JSON.stringify(fields).slice(0, -1)},"payload":${payload}}`;
}

/** Ruby's JSON parser rejects half of a surrogate pair. */
function clip(text: unknown, length: number): string {
  return String(text)
    .slice(0, length)
    .replace(/\p{Cs}/gu, '\uFFFD');
}
