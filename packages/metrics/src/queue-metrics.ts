import type { Gauge } from 'prom-client';
import { BuiltIn, Injector, Logger, type Extension } from '#core';
import { EventQueue } from '#events';
import type { QueueStats } from '#queue';
import { Metrics } from './metrics.js';

const STATES = ['waiting', 'scheduled', 'running', 'dead'] as const;

/** Reads the depth of the queues at each scrape, in an app that has any. */
@BuiltIn()
export class QueueMetrics implements Extension {
  #reading: Promise<QueueStats[] | undefined> | undefined;

  constructor(
    private readonly metrics: Metrics,
    private readonly injector: Injector,
    private readonly logger: Logger,
  ) {}

  async compile(): Promise<void> {
    if (!this.injector.has(EventQueue)) return;
    const { QueueAdmin, QueueSettings } = await import('#queue');
    const read = () => this.#read(() => this.injector.get(QueueAdmin).stats());

    const depth = this.metrics.gauge({
      name: 'tenon_queue_jobs',
      help: 'Jobs in the store, over all processes.',
      labelNames: ['connection', 'queue', 'state'],
      collect: async () => {
        const [stats, settings] = [await read(), this.injector.get(QueueSettings)];
        depth.reset();
        for (const counts of stats ?? []) {
          const queue = settings.patternOf(counts.name) ?? '(other)';
          for (const state of STATES) depth.inc({ connection: counts.connection, queue, state }, counts[state]);
        }
      },
    });
    const up: Gauge = this.metrics.gauge({
      name: 'tenon_queue_up',
      help: 'Whether the queues could be counted.',
      collect: async () => up.set((await read()) ? 1 : 0),
    });
  }

  /** Both gauges, and scrapes that overlap, share one reading. A store that is down must not hide the other figures. */
  #read(stats: () => Promise<QueueStats[]>): Promise<QueueStats[] | undefined> {
    return (this.#reading ??= stats()
      .catch((err) => {
        this.logger.warn({ err }, 'The queues could not be counted');
        return undefined;
      })
      .finally(() => (this.#reading = undefined)));
  }
}
