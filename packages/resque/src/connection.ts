import { BuiltIn, Logger } from '#core';
import { loadRedis, RedisConnection } from '#redis';
import { ResqueSettings } from './options.js';

/** The app's one connection to Resque's Redis. */
@BuiltIn()
export class ResqueConnection {
  #connection!: RedisConnection;

  constructor(
    private readonly settings: ResqueSettings,
    private readonly logger: Logger,
  ) {}

  get ready(): boolean {
    return this.#connection.ready;
  }

  async onInit(): Promise<void> {
    const Client = await loadRedis('ResqueModule');
    this.#connection = new RedisConnection(Client, { url: this.settings.url, logger: this.logger });
  }

  /** Runs a script whose first argument is the key prefix. Strings come back as bytes, since a job need not be text. */
  evaluate<T>(script: string, args: (string | number)[]): Promise<T> {
    const command = [script, 0, this.settings.prefix, ...args];
    return this.#connection.run((redis) => redis.callBuffer('eval', command) as Promise<T>);
  }

  /** The server's clock, by which Resque judges heartbeats. */
  async time(): Promise<Date> {
    const [seconds] = await this.#connection.run((redis) => redis.time());
    return new Date(Number(seconds) * 1000);
  }

  onShutdown(): void {
    this.#connection.close();
  }
}
