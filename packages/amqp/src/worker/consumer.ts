import { setMaxListeners } from 'node:events';
import type { Channel, Message } from 'amqplib';
import { endOf } from '../broker/keep-open.js';
import { redeliveryQueueOf } from '../queue-names.js';
import { Delivery } from './delivery.js';
import type { Endpoint } from './endpoints.js';
import type { Performer } from './performer.js';
import { Slots } from './slots.js';

export interface ConsumerHost {
  readonly performer: Performer;
  readonly draining: AbortSignal;
  /** Is given the work on each message, to wait for at shutdown. */
  track(work: Promise<void>, delivery: Delivery): Promise<void>;
}

/**
 * Takes the messages of one endpoint for the life of one channel. A message that kills its worker takes its neighbours
 * with it, so those that come back go to a second queue, which is read one at a time: there, a loss points at one message.
 */
export class Consumer {
  readonly ended: Promise<string>;
  readonly #lost = new AbortController();
  readonly #slots: Slots;
  readonly #held = new Set<Promise<void>>();
  readonly #moving = new Set<Promise<void>>();
  #tags: string[] = [];
  #switching: Promise<void> = Promise.resolve();
  #cancelled = false;

  constructor(
    private readonly channel: Channel,
    private readonly endpoint: Endpoint,
    private readonly host: ConsumerHost,
  ) {
    this.#slots = new Slots(endpoint.prefetch);
    setMaxListeners(0, this.#lost.signal);
    channel.on('close', () => this.abandon('The channel to RabbitMQ was closed'));
    this.ended = endOf(channel).then((reason) => (this.#cancelled ? 'it was deleted, or its node failed' : reason));
  }

  /** Starts or stops taking messages. Those that it holds stay its own. */
  take(wanted: boolean): Promise<void> {
    const { channel, endpoint } = this;
    const switched = this.#switching.then(async () => {
      if (!wanted || this.#cancelled) for (const tag of this.#tags.splice(0)) await channel.cancel(tag);
      else if (this.#tags.length === 0) {
        await this.#consume(endpoint.queue, endpoint.prefetch);
        await this.#consume(redeliveryQueueOf(endpoint.queue), 1);
      }
    });
    this.#switching = switched.catch(() => {});
    return switched;
  }

  /** Tells the handlers to stop, and acknowledges nothing more. */
  abandon(why: string): void {
    this.#lost.abort(new DOMException(why, 'AbortError'));
  }

  /** Closing the connection alone could overtake the last acknowledgements. */
  close(): Promise<void> {
    return this.channel.close().catch(() => {});
  }

  async #consume(queue: string, prefetch: number): Promise<void> {
    await this.channel.prefetch(prefetch);
    const { consumerTag } = await this.channel.consume(queue, (message) => {
      if (message) this.#receive(message, queue !== this.endpoint.queue);
      else void this.#retire();
    });
    this.#tags.push(consumerTag);
  }

  #receive(message: Message, wasSetAside: boolean): void {
    const delivery = new Delivery(this.endpoint, message, wasSetAside, this.#lost.signal);
    const { redelivered } = message.fields;
    const work = this.host.track(redelivered ? this.#recover(delivery) : this.#handle(delivery, wasSetAside), delivery);
    this.#held.add(work);
    if (redelivered) this.#moving.add(work);
    void work.then(() => {
      this.#held.delete(work);
      this.#moving.delete(work);
    });
  }

  async #recover(delivery: Delivery): Promise<void> {
    await this.host.performer.recover(delivery);
    this.#acknowledge(delivery);
  }

  async #handle(delivery: Delivery, wasSetAside: boolean): Promise<void> {
    if (wasSetAside) {
      // If the copy killed this process before the broker had the original's acknowledgement, each start would add a copy.
      await Promise.all(this.#moving);
      await this.channel.checkQueue(redeliveryQueueOf(this.endpoint.queue)).catch(() => {});
    }
    const { performer, draining } = this.host;
    if (await this.#slots.run(() => performer.perform(delivery, draining))) this.#acknowledge(delivery);
  }

  #acknowledge({ message, lost }: Delivery): void {
    if (!lost.aborted) this.channel.ack(message);
  }

  /** The broker has cancelled this consumer. Once its handlers have ended, a new channel makes the queues again. */
  async #retire(): Promise<void> {
    this.#cancelled = true;
    await this.take(false).catch(() => {});
    await Promise.all(this.#held);
    await this.close();
  }
}
