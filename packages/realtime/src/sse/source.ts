import { addAbortSignal, Readable } from 'node:stream';
import { isGeneratorObject } from 'node:util/types';
import type { Scope } from '#core';
import type { Message } from '../channels/packet.js';

export type Source = AsyncIterable<Message> | Iterable<Message>;

/**
 * The messages in what an `@Sse` method returned, if it is iterable. A loop lets go of its source only at the next
 * message, which may never come, so a source that can be stopped from outside is stopped when the scope aborts.
 */
export function toSource(result: unknown, scope: Scope, failed: (error: unknown) => void): Source | undefined {
  if (!isSource(result)) {
    if (!isObservable(result)) return undefined;
    throw new TypeError('An @Sse method cannot return an Observable. Make it an async generator, or use SseStream');
  }
  if (result instanceof Readable) return addAbortSignal(scope.signal, result);
  if (!(Symbol.asyncIterator in result) || isGeneratorObject(result)) return result;

  const iterator = result[Symbol.asyncIterator]();
  const stop = async () => iterator.return?.();
  if (scope.signal.aborted) stop().catch(failed);
  else scope.signal.addEventListener('abort', () => void stop().catch(failed));
  return { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) };
}

function isObservable(value: unknown): boolean {
  return value instanceof Object && 'subscribe' in value && 'pipe' in value;
}

function isSource(value: unknown): value is Source {
  return value instanceof Object && (Symbol.asyncIterator in value || Symbol.iterator in value);
}
