import { isUtf8 } from 'node:buffer';
import { findObstacle, MAX_DEPTH } from './portability.js';

/** An entry of a queue that is not a job which can be run. */
export class BrokenPayloadError extends Error {
  override readonly name = 'BrokenPayloadError';
}

/** `json` is what records show as `payload`: the stored text itself wherever Resque can read that, so nothing is rounded. */
export type DecodedJob = { json: string } & ({ name: string; args: unknown[] } | { error: BrokenPayloadError });

export function decodeJob(bytes: Buffer, maxPayload: number): DecodedJob {
  if (bytes.length > maxPayload) {
    // Parsed, or escaped as text, it could take many times its size.
    return wrapped(bytes.toString('base64'), 'base64', `is larger than the limit of ${maxPayload} bytes (maxPayload)`);
  }
  if (!isUtf8(bytes)) return wrapped(bytes.toString('base64'), 'base64', 'is not UTF-8');
  const json = bytes.toString();
  let job: { class?: unknown; args?: unknown } | null;
  try {
    job = JSON.parse(json) as typeof job;
  } catch {
    return wrapped(json, 'text', 'is not JSON');
  }
  if (typeof job !== 'object' || job === null || Array.isArray(job)) return wrapped(json, 'text', 'is not an object');
  const obstacle = findObstacle(json);
  if (obstacle === 'depth') return wrapped(json, 'text', `has an argument nested over ${MAX_DEPTH} levels deep`);

  const args = job.args ?? [];
  if (typeof job.class !== 'string') return broken(json, 'names no class');
  if (!Array.isArray(args)) return broken(json, 'has args that are not a list');
  if (obstacle) return broken(json, 'holds an integer that JavaScript would round. Send it as a string');
  return { json, name: job.class, args };
}

/** Resque's pages expect a payload to be an object with a class and arguments. */
function wrapped(content: string, encoding: 'text' | 'base64', why: string): DecodedJob {
  return broken(JSON.stringify({ class: 'Tenon::BrokenPayload', args: [content, encoding] }), why);
}

function broken(json: string, why: string): DecodedJob {
  return { json, error: new BrokenPayloadError(`The payload ${why}`) };
}
