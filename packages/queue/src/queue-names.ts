export function checkQueueName(name: string): void {
  if (typeof name === 'string' && /^[\w.:@-]{1,100}$/.test(name)) return;
  throw new RangeError(`A queue's name is up to 100 letters, digits and _ . : @ -, not ${JSON.stringify(name)}`);
}

/** A pattern is a name, or a prefix and a star. */
export function matches(pattern: string, queue: string): boolean {
  return pattern.endsWith('*') ? queue.startsWith(pattern.slice(0, -1)) : pattern === queue;
}

/** A job's id starts with its queue and a slash. */
export function queueOfId(id: string): string {
  return id.slice(0, Math.max(id.indexOf('/'), 0));
}
