import { MAX_TIMER, type Logger } from '#core';
import { loadRedis, RedisConnection } from '#redis';
import type { HistoryLimits } from '../../options.js';
import type { ChannelLog, Entry, LogReader } from '../log.js';
import { Census } from './census.js';
import { APPEND, INSPECT } from './scripts.js';
import { Tail, type Extent } from './tail.js';

/** The stream carries live messages too, so it keeps this much however small the history is. */
const MIN_AGE = 60_000;
const MIN_SIZE = 4 * 1024 * 1024;

/** How long a call waits for this node to read what Redis already holds. */
const PATIENCE = 4000;

interface Link {
  readonly commands: RedisConnection;
  readonly tail: Tail;
  readonly census: Census;
}

/** The log of many nodes: one capped Redis Stream that each of them tails. It connects when it is first used. */
export class RedisLog implements ChannelLog {
  readonly #prefix: string;
  readonly #keys: [head: string, stream: string];
  readonly #age: number;
  readonly #size: number;
  readonly #url: string;
  readonly #appending = new Set<Promise<unknown>>();
  #opening: Promise<Link> | undefined;
  #census: Census | undefined;
  #closed = false;

  constructor(
    private readonly reader: LogReader,
    { url, namespace }: { url: string; namespace: string },
    history: HistoryLimits,
    private readonly logger: Logger,
  ) {
    this.#url = url;
    this.#prefix = `tenon:channels:{${namespace}}`;
    this.#keys = [`${this.#prefix}:head`, `${this.#prefix}:log`];
    this.#age = Math.ceil(Math.min(Math.max(history.age, MIN_AGE), MAX_TIMER));
    this.#size = Math.min(Math.max(history.size, MIN_SIZE), Number.MAX_SAFE_INTEGER);
  }

  get busy(): boolean {
    return this.#appending.size > 0;
  }

  async open(): Promise<void> {
    await this.#link();
  }

  append(entry: Entry): Promise<void> {
    const appending = this.#append(JSON.stringify(entry)).finally(() => this.#appending.delete(appending));
    this.#appending.add(appending);
    return appending;
  }

  async catchUp(): Promise<void> {
    const { commands, tail } = await this.#link();
    await tail.reach((await this.#inspect(commands)).end, PATIENCE);
  }

  subscribersChanged(channel: string): void {
    this.#census?.changed(channel);
  }

  async countElsewhere(channel: string): Promise<number> {
    return (await this.#link()).census.countElsewhere(channel);
  }

  async close(): Promise<void> {
    this.#closed = true;
    const link = await this.#opening?.catch(() => undefined);
    if (!link) return;
    link.tail.stop();
    await Promise.allSettled([...this.#appending, link.census.close()]);
    link.commands.close();
  }

  async #append(body: string): Promise<void> {
    const { commands, tail } = await this.#link();
    const reply = await commands.run((redis) => redis.eval(APPEND, 2, ...this.#keys, this.#age, this.#size, body));
    const [epoch, sequence] = reply as [string, number];
    // As in memory, this node's clients have the message by the time the caller goes on.
    await tail.reach({ epoch, sequence }, PATIENCE);
  }

  async #inspect(connection: RedisConnection): Promise<Extent> {
    const reply = await connection.run((redis) => redis.eval(INSPECT, 2, ...this.#keys, this.#age));
    const [epoch, sequence, length, now] = reply as [string, number, number, number];
    return { start: { epoch, sequence: sequence - length }, end: { epoch, sequence }, skew: Date.now() - now };
  }

  #link(): Promise<Link> {
    if (this.#closed) return Promise.reject(new Error('Channels cannot be used after the app has closed'));
    return (this.#opening ??= this.#connect().catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    }));
  }

  async #connect(): Promise<Link> {
    const { reader, logger } = this;
    const library = await loadRedis('CHANNELS_URL');
    const commands = new RedisConnection(library, { url: this.#url, logger });
    // A blocking read holds its connection.
    const reads = new RedisConnection(library, { url: this.#url });
    const tail = new Tail(reads, this.#keys[1], reader, logger);
    try {
      await tail.start(() => this.#inspect(reads));
    } catch (error) {
      tail.stop();
      commands.close();
      throw error;
    }
    this.#census = new Census(commands, reader, this.#prefix);
    return { commands, tail, census: this.#census };
  }
}
