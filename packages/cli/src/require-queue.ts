import type { Injector } from '#core';
import { QUEUE_OPTIONS } from '#queue';
import { CommandError } from './command-error.js';

export function requireQueue(injector: Injector): void {
  if (injector.has(QUEUE_OPTIONS)) return;
  throw new CommandError('The app has no queue. Add QueueModule, from tenonjs/queue, to its imports.');
}
