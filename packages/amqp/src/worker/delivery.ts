import { randomUUID } from 'node:crypto';
import type { Message, Options } from 'amqplib';
import type { Endpoint } from './endpoints.js';

export const REDELIVERIES = 'x-redeliveries';

/** A message that this worker holds. */
export class Delivery {
  readonly id: string;
  /** How often it has gone back to the broker unacknowledged. */
  readonly redeliveries: number;

  constructor(
    readonly endpoint: Endpoint,
    readonly message: Message,
    fromRedeliveryQueue: boolean,
    /** Aborts when the broker has taken it back. */
    readonly lost: AbortSignal,
  ) {
    const { properties, fields } = message;
    this.id = (properties.messageId as string | undefined) || randomUUID();
    // In the main queue the header is stale: a dead message that is put back starts afresh.
    const earlier = fromRedeliveryQueue ? Number(properties.headers?.[REDELIVERIES]) || 1 : 0;
    this.redeliveries = earlier + Number(fields.redelivered);
  }

  /** Where its answer goes, if it is to have one. */
  get replyTo(): string | undefined {
    return (this.endpoint.replies && (this.message.properties.replyTo as string | undefined)) || undefined;
  }

  get correlationId(): string | undefined {
    return this.message.properties.correlationId as string | undefined;
  }

  get logFields(): Record<string, unknown> {
    return { messageId: this.id, correlationId: this.correlationId, queue: this.endpoint.queue };
  }

  /** Its properties, for a copy. The broker would refuse another's `userId`, and route again by `CC`. */
  get properties(): Options.Publish {
    const { properties } = this.message;
    return { ...properties, messageId: this.id, userId: undefined, headers: { ...properties.headers, CC: undefined } };
  }
}
