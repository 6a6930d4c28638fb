/** The message in progress. Take it as a parameter of an `@Rpc` or `@Consume` method. */
export abstract class MessageContext {
  /** The sender's `messageId`, or one made up if it gave none. */
  abstract readonly id: string;
  abstract readonly queue: string;
  abstract readonly headers: Readonly<Record<string, unknown>>;
  /** Counts from 1, on each delivery. */
  abstract readonly attempt: number;
  /** Whether a worker had it before, and so may have done some or all of the work. */
  abstract readonly redelivered: boolean;
  /** Aborts when the message has gone back to the broker: the connection was lost, or shutdown ran out of time. */
  abstract readonly signal: AbortSignal;
}
