import { findObstacle, MAX_DEPTH } from './portability.js';

/** A job as Resque stores it. Throws for what `JSON.stringify` would silently drop or change. */
export function encodeJob(className: string, args: unknown[], maxPayload: number): string {
  const parents: object[] = [];

  function refuse(path: string, what: string): never {
    throw new TypeError(`${className} cannot be enqueued as JSON: ${path} is ${what}`);
  }

  function check(given: unknown, path: string): void {
    if (given instanceof Date && Number.isNaN(given.getTime())) refuse(path, 'an invalid Date');
    const value = hasToJson(given) && !Buffer.isBuffer(given) ? given.toJSON() : given;
    const flaw = flawOf(value);
    if (flaw) refuse(path, flaw);
    if (typeof value !== 'object' || value === null) return;
    if (parents.includes(value)) refuse(path, 'a cycle');
    if (parents.length > MAX_DEPTH) refuse('an argument', `nested over ${MAX_DEPTH} levels deep`);

    parents.push(value);
    if (Array.isArray(value)) for (const [index, item] of value.entries()) check(item, `${path}[${index}]`);
    else for (const [key, item] of Object.entries(value)) if (item !== undefined) check(item, `${path}.${key}`);
    parents.pop();
  }

  check(args, 'args');
  const json = JSON.stringify({ class: className, args });
  if (Buffer.byteLength(json) > maxPayload) {
    throw new RangeError(`${className} is larger than the limit of ${maxPayload} bytes (maxPayload)`);
  }
  if (findObstacle(json)) refuse('an argument', 'an integer too large to be exact. Send it as a string');
  return json;
}

function hasToJson(value: unknown): value is { toJSON(): unknown } {
  return typeof value === 'object' && typeof (value as { toJSON?: unknown } | null)?.toJSON === 'function';
}

function flawOf(value: unknown): string | undefined {
  if (value === null || typeof value === 'boolean' || Array.isArray(value)) return undefined;
  if (value === undefined) return 'undefined';
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (typeof value === 'string') return /\p{Cs}/u.test(value) ? 'text with half of a surrogate pair' : undefined;
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return kind === 'Object' ? undefined : `of type ${kind}`;
}
