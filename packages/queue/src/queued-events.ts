import { BuiltIn } from '#core';
import { EventQueue, type Listener, type QueueChoice } from '#events';
import { Dispatcher } from './dispatcher.js';
import { JobRegistry } from './jobs/job-registry.js';

/** Makes a job of each queued listener, so that each retries alone. */
@BuiltIn()
export class QueuedEvents extends EventQueue {
  constructor(
    private readonly registry: JobRegistry,
    private readonly dispatcher: Dispatcher,
  ) {
    super();
  }

  async enqueue(
    listeners: readonly Listener[],
    event: unknown,
    choice: Exclude<QueueChoice, boolean>,
    transaction: unknown,
  ): Promise<void> {
    const dispatches = listeners.map((listener) => {
      // A listener's own queue and connection win over the event's.
      const { queue = choice.queue, connection = choice.connection } = listener.options ?? {};
      // An event is stored by its fields, even if it has a toJSON for some other use.
      const payload = listener.type && event instanceof listener.type ? { ...(event as object) } : event;
      return this.dispatcher.prepare(this.registry.definitionOf(listener), payload, {
        queue,
        connection,
        delay: choice.delay,
      });
    });
    await this.dispatcher.store(dispatches, transaction);
  }
}
