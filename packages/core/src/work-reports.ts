import { BuiltIn } from './injector/decorators.js';

/** One finished run of background work. Times are in milliseconds. */
export interface WorkReport {
  readonly source: 'queue' | 'amqp' | 'resque';
  /** As configured, so a pattern stands for all its queues. */
  readonly queue: string;
  readonly name: string;
  readonly outcome: 'completed' | 'retry' | 'dead' | 'cancelled';
  /** From when it was due to when it started, where that is known. */
  readonly waited?: number;
  readonly duration: number;
}

/** Carries word of finished work from whatever runs it to whatever counts it. */
@BuiltIn()
export class WorkReports {
  readonly #observers: ((report: WorkReport) => void)[] = [];

  observe(observer: (report: WorkReport) => void): void {
    this.#observers.push(observer);
  }

  add(report: WorkReport): void {
    for (const observe of this.#observers) observe(report);
  }
}
