import { Environment } from '#config';
import { BuiltIn, Logger } from '#core';
import { QueueSettings } from '../options.js';
import type { DriverOptions, QueueDriver } from './driver.js';

/** The app's queue backends, by name. */
@BuiltIn()
export class Connections {
  readonly #drivers = new Map<string, QueueDriver>();

  constructor(
    private readonly settings: QueueSettings,
    private readonly env: Environment,
    private readonly logger: Logger,
  ) {}

  get all(): [name: string, driver: QueueDriver][] {
    return [...this.#drivers];
  }

  get(name = 'default'): QueueDriver {
    const driver = this.#drivers.get(name);
    if (driver) return driver;
    this.settings.checkConnection(name);
    throw new Error('The queue is closed');
  }

  async onInit(): Promise<void> {
    const { urls, namespace } = this.settings;
    try {
      for (const [name, url] of urls) {
        this.#drivers.set(name, await openDriver({ url, namespace, root: this.env.root, logger: this.logger }));
      }
    } catch (error) {
      await this.onShutdown();
      throw error;
    }
  }

  async onShutdown(): Promise<void> {
    const closing = this.all.map(([, driver]) => driver.close());
    this.#drivers.clear();
    await Promise.all(closing);
  }
}

export async function openDriver(options: DriverOptions): Promise<QueueDriver> {
  if (options.url.startsWith('sqlite:')) return (await import('./sqlite/sqlite-driver.js')).openSqliteDriver(options);
  return (await import('./bullmq/bullmq-driver.js')).openBullMqDriver(options);
}
