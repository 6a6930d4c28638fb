import { BuiltIn, CurrentScope, Injector, Logger, pause, WorkReports, type WorkReport } from '#core';
import { HttpError, toProblem } from '#http';
import { ValidationError } from '#validation';
import { decodeBody, encodeBody } from '../body.js';
import { AmqpSettings } from '../options.js';
import type { Delivery } from './delivery.js';
import { MessageScope } from './message-scope.js';
import { Outbox } from './outbox.js';

const MAX_BACKOFF = 60_000;

/** One loss may be a neighbour's fault. The others happened while the message was set aside. */
const MAX_REDELIVERIES = 3;

type Result = { reply: Buffer | undefined } | { error: unknown; unreadable: boolean };

/** Runs the handler of a message, each attempt in its own scope, and decides what becomes of the message. */
@BuiltIn()
export class Performer {
  constructor(
    private readonly outbox: Outbox,
    private readonly settings: AmqpSettings,
    private readonly injector: Injector,
    private readonly current: CurrentScope,
    private readonly reports: WorkReports,
    private readonly logger: Logger,
  ) {}

  /** Resolves to whether the message is done with. It is not if shutdown begins between two attempts. */
  async perform(delivery: Delivery, draining: AbortSignal): Promise<boolean> {
    const { endpoint, lost } = delivery;
    for (let attempt = 1; !lost.aborted; attempt++) {
      const scope = new MessageScope(this.injector, delivery, attempt);
      const start = performance.now();
      const result = await this.current.run(scope, () => this.#attempt(delivery, scope));
      const report = (outcome: WorkReport['outcome']) => this.#report(delivery, outcome, performance.now() - start);

      if (lost.aborted) {
        this.logger.in(scope).warn('The message was interrupted, and will be delivered again');
      } else if ('reply' in result) {
        report('completed');
        if (result.reply) await this.outbox.reply(delivery, result.reply);
        return true;
      } else if (result.unreadable || attempt >= endpoint.attempts) {
        report('dead');
        await this.#fail(delivery, result.error, result.unreadable || !delivery.replyTo, this.logger.in(scope));
        return true;
      } else {
        report('retry');
        this.logger.in(scope).warn({ err: result.error }, 'The message failed, and will be tried again');
        if (!(await pause(Math.min(endpoint.backoff * 2 ** (attempt - 1), MAX_BACKOFF), draining))) break;
      }
    }
    return false;
  }

  /** Counts the loss of a message that came back, as a classic queue does not, and gives up on one that keeps doing so. */
  async recover(delivery: Delivery): Promise<void> {
    if (delivery.redeliveries <= MAX_REDELIVERIES) return this.outbox.setAside(delivery);
    this.#report(delivery, 'dead', 0);
    const error = new HttpError(500, `Its worker died or lost its connection ${delivery.redeliveries} times`);
    await this.#fail(delivery, error, true, this.logger.in(delivery));
  }

  async #attempt({ endpoint, message, replyTo, lost }: Delivery, scope: MessageScope): Promise<Result> {
    const { maxPayload } = this.settings;
    try {
      scope.payload = decodeBody(message.content, maxPayload);
    } catch (error) {
      return { error, unreadable: true };
    }
    const abort = () => scope.abort(lost.reason);
    lost.addEventListener('abort', abort);
    try {
      const value = await endpoint.call(scope);
      return { reply: replyTo ? encodeBody(value, maxPayload) : undefined };
    } catch (error) {
      return { error, unreadable: error instanceof ValidationError && error.errors[0]?.in === 'payload' };
    } finally {
      lost.removeEventListener('abort', abort);
      await scope.end();
    }
  }

  async #fail(delivery: Delivery, err: unknown, buries: boolean, logger: Logger): Promise<void> {
    const problem = toProblem(err, delivery);
    if (buries) {
      logger.error({ err }, 'The message failed, and is dead');
      await this.outbox.bury(delivery, reasonOf(err));
    } else if (problem.status >= 500) logger.error({ err }, 'The call failed');
    await this.outbox.replyWithError(delivery, problem);
  }

  #report({ endpoint }: Delivery, outcome: WorkReport['outcome'], duration: number): void {
    this.reports.add({ source: 'amqp', queue: endpoint.queue, name: endpoint.at, outcome, duration });
  }
}

/** Other services can read a dead message, so of an unexpected error it says no more than a reply would. */
function reasonOf(error: unknown): string {
  if (error instanceof ValidationError) return error.errors.map((issue) => issue.message).join('; ');
  return error instanceof HttpError ? error.message : 'Its handler failed: the log has the error, under its messageId';
}
