/** AMQP allows 255 bytes, and the names of a queue's two companions are longer than its own. */
const MAX_NAME = 240;

export function queueOf(name: string, version?: string): string {
  const queue = version ? `${name}-${version}` : name;
  if (name && typeof name === 'string' && Buffer.byteLength(queue) <= MAX_NAME && !/\p{Cc}/u.test(queue)) return queue;
  throw new RangeError(`A queue's name is 1 to ${MAX_NAME} bytes on one line, with its version`);
}

export const deadQueueOf = (queue: string) => `${queue}.dead`;

export const redeliveryQueueOf = (queue: string) => `${queue}.redelivered`;
