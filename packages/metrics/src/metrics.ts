import type * as Prom from 'prom-client';
import { BuiltIn, Inject, loadPeer } from '#core';
import { METRICS_OPTIONS, type MetricsOptions } from './options.js';

type Own<Configuration> = Omit<Configuration, 'registers'>;

/** Makes prom-client metrics in this app's own registry. */
@BuiltIn()
export class Metrics {
  #client!: typeof Prom;
  #registry!: Prom.Registry;

  /** @internal */
  constructor(@Inject(METRICS_OPTIONS) private readonly options: MetricsOptions) {}

  /** For libraries that take a registry, and to read the figures without the route. */
  get registry(): Prom.Registry {
    return this.#registry;
  }

  /** A number that only rises. */
  counter<L extends string = never>(configuration: Own<Prom.CounterConfiguration<L>>): Prom.Counter<L> {
    return new this.#client.Counter({ ...configuration, registers: [this.#registry] });
  }

  /** A number that rises and falls. With `collect`, it is read at each scrape. */
  gauge<L extends string = never>(configuration: Own<Prom.GaugeConfiguration<L>>): Prom.Gauge<L> {
    return new this.#client.Gauge({ ...configuration, registers: [this.#registry] });
  }

  /** Counts observations in buckets. */
  histogram<L extends string = never>(configuration: Own<Prom.HistogramConfiguration<L>>): Prom.Histogram<L> {
    return new this.#client.Histogram({ ...configuration, registers: [this.#registry] });
  }

  /** Gives quantiles of observations. */
  summary<L extends string = never>(configuration: Own<Prom.SummaryConfiguration<L>>): Prom.Summary<L> {
    return new this.#client.Summary({ ...configuration, registers: [this.#registry] });
  }

  /** @internal */
  async onInit(): Promise<void> {
    this.#client = await loadPeer('prom-client', 'MetricsModule', () => import('prom-client'));
    this.#registry = new this.#client.Registry();
    const { labels = {} } = this.options;
    const bad = Object.keys(labels).find((name) => !/^[a-z_]\w*$/i.test(name));
    if (bad !== undefined) throw new RangeError(`labels: "${bad}" must be letters, digits and underscores`);
    this.#registry.setDefaultLabels(labels);
  }

  /** @internal */
  onReady(): void {
    if (this.options.process) this.#client.collectDefaultMetrics({ register: this.#registry });
  }
}
