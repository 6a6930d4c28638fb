import {
  BootReport,
  BuiltIn,
  Invoker,
  toCount,
  toMilliseconds,
  type Binding,
  type Class,
  type Extension,
  type PayloadScope,
  type Reader,
} from '#core';
import { loadAmqp } from '../broker/link.js';
import { AmqpSettings } from '../options.js';
import { queueOf } from '../queue-names.js';
import { declarations, type ConsumeOptions } from './decorators.js';

/** A queue and the method that serves it. */
export interface Endpoint {
  readonly queue: string;
  readonly at: string;
  readonly replies: boolean;
  readonly prefetch: number;
  readonly attempts: number;
  readonly backoff: number;
  readonly declare: ConsumeOptions['declare'];
  readonly call: Reader<PayloadScope>;
}

/** AMQP carries it in 16 bits. */
const MAX_PREFETCH = 65_535;

/** The app's `@Rpc` and `@Consume` methods. */
@BuiltIn()
export class Endpoints implements Extension {
  readonly #byQueue = new Map<string, Endpoint>();

  constructor(
    private readonly settings: AmqpSettings,
    private readonly invoker: Invoker,
    private readonly report: BootReport,
  ) {}

  /** Those that this process serves. */
  get worked(): Endpoint[] {
    return this.settings.work ? [...this.#byQueue.values()] : [];
  }

  async compile(): Promise<void> {
    await loadAmqp();
  }

  scan(type: Class, binding: Binding): void {
    for (const [method, { name, replies, options }] of declarations.methods(type)) {
      const at = `${type.name}.${method}`;
      const call = this.invoker.compileForPayload({ type, binding, method });
      this.report.attempt(at, () => this.#add({ at, replies, call, ...termsOf(name, options) }));
    }
  }

  #add(endpoint: Endpoint): void {
    const { queue, at } = endpoint;
    const rival = this.#byQueue.get(queue);
    if (!rival) return void this.#byQueue.set(queue, endpoint);
    const message = `The queue "${queue}" is already served by ${rival.at}.`;
    this.report.add({ code: 'TENON_DUPLICATE_CONSUMER', at, message, fix: 'Give each a name or version of its own.' });
  }
}

function termsOf(name: string, { version, prefetch = 10, attempts = 3, backoff = '1s', declare }: ConsumeOptions) {
  if (prefetch > MAX_PREFETCH) throw new RangeError(`prefetch must be at most ${MAX_PREFETCH}, not ${prefetch}`);
  return {
    queue: queueOf(name, version),
    prefetch: toCount(prefetch, 'prefetch'),
    attempts: toCount(attempts, 'attempts'),
    backoff: toMilliseconds(backoff, 'backoff'),
    declare,
  };
}
