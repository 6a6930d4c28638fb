import { PayloadScope, type Injector } from '#core';
import type { ResqueContext } from '../context.js';

/** The scope of one run, which is also what the job sees as its `ResqueContext`. */
export class ResqueScope extends PayloadScope implements ResqueContext {
  constructor(
    injector: Injector,
    readonly queue: string,
    readonly name: string,
  ) {
    super(injector, undefined);
  }

  override get logFields(): Record<string, unknown> {
    return { jobId: this.id, job: this.name, queue: this.queue };
  }
}
