import { inspect } from 'node:util';

export function checkName(name: string, what: string): string {
  if (typeof name === 'string' && /^[^\p{Cc}\p{Cs}]{1,200}$/u.test(name)) return name;
  throw new RangeError(`${what} is 1 to 200 characters on one line, not ${inspect(name, { maxStringLength: 50 })}`);
}

/** A worker's id lists its queues with commas, and Resque's other wildcards would silently match nothing here. */
export function checkWorkedQueue(name: string): string {
  if (!/^[!\s]|[,?{}[\]]|\s$/.test(checkName(name, "A Resque queue's name"))) return name;
  throw new RangeError(`A queue to work is one name, with * as its only wildcard, not "${name}"`);
}
