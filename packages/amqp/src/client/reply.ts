import type { Message } from 'amqplib';
import { decodeBody, PROBLEM_TYPE } from '../body.js';
import { AmqpError, RpcError } from '../errors.js';

/** The value of a reply. Throws for one that is marked as an error, or cannot be read. */
export function readReply(queue: string, { content, properties }: Message, maxSize: number): unknown {
  let value: unknown;
  try {
    value = decodeBody(content, maxSize);
  } catch (error) {
    throw new AmqpError('bad-reply', `The reply of "${queue}" cannot be read. ${(error as Error).message}`);
  }
  if (!String(properties.contentType).toLowerCase().startsWith(PROBLEM_TYPE)) return value;

  // Every member of a problem is optional, and another service may have sent anything.
  const problem = (typeof value === 'object' ? { ...value } : { detail: value }) as Record<string, unknown>;
  throw new RpcError(queue, {
    ...problem,
    title: typeof problem.title === 'string' ? problem.title : 'Error',
    status: typeof problem.status === 'number' ? problem.status : 500,
    detail: typeof problem.detail === 'string' ? problem.detail : undefined,
  });
}
