import type { ConfirmChannel, Message, Options } from 'amqplib';
import { AmqpError } from '../errors.js';
import { endOf } from './keep-open.js';

/** One channel to publish on, and the queue for replies that lives as long as it does. */
export class Outlet {
  readonly ended: Promise<string>;
  open = true;
  /** By queue and message id, which is all that tells a returned message from others. */
  readonly #unconfirmed = new Map<string, { count: number; returned: boolean }>();
  readonly #calls = new Map<string, (reply: Message | AmqpError) => void>();
  #replyQueue: Promise<string> | undefined;

  constructor(
    private readonly channel: ConfirmChannel,
    private readonly unavailable: (reason: string) => AmqpError,
  ) {
    this.ended = endOf(channel);
    channel.on('close', () => (this.open = false));
    channel.on('return', ({ fields, properties }) => {
      const entry = this.#unconfirmed.get(`${fields.routingKey}\n${properties.messageId}`);
      if (entry) entry.returned = true;
    });
    void this.ended.then((reason) => this.#calls.forEach((settle) => settle(unavailable(reason))));
  }

  /** Resolves when the broker has taken charge of the message. One that is `mandatory` needs a `messageId`. */
  async publish(queue: string, body: Buffer, options: Options.Publish): Promise<void> {
    const key = `${queue}\n${options.messageId}`;
    const entry = this.#unconfirmed.get(key) ?? { count: 0, returned: false };
    this.#unconfirmed.set(key, entry);
    entry.count++;
    try {
      const failed = !this.open || (await new Promise((done) => this.channel.sendToQueue(queue, body, options, done)));
      if (failed && !this.open) throw this.unavailable(await this.ended);
      if (failed) throw new AmqpError('refused', `RabbitMQ refused a message for "${queue}", which may be full`);
      // RabbitMQ returns a message before it confirms it.
      if (entry.returned) throw new AmqpError('no-queue', `There is no queue "${queue}"`);
    } finally {
      if (--entry.count === 0) this.#unconfirmed.delete(key);
    }
  }

  replyQueue(): Promise<string> {
    return (this.#replyQueue ??= this.#listen().catch(async () => {
      throw this.unavailable(await this.ended);
    }));
  }

  /** Hands over the reply with this id, or the loss of the channel, until the function that it returns is called. */
  expect(id: string, settle: (reply: Message | AmqpError) => void): () => void {
    this.#calls.set(id, settle);
    return () => this.#calls.delete(id);
  }

  async #listen(): Promise<string> {
    const { queue } = await this.channel.assertQueue('', { exclusive: true, autoDelete: true, durable: false });
    const receive = (reply: Message | null) => {
      if (reply) this.#calls.get(reply.properties.correlationId as string)?.(reply);
      // The queue was deleted.
      else this.channel.close().catch(() => {});
    };
    await this.channel.consume(queue, receive, { noAck: true });
    return queue;
  }
}
