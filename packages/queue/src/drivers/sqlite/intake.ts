import type { NewJob } from '../driver.js';
import { addJobs } from './add.js';
import type { Store } from './store.js';

interface Batch {
  readonly calls: (readonly NewJob[])[];
  readonly ids: Promise<string[][]>;
}

/** Gathers the dispatches of one turn of the event loop into one write. */
export class Intake {
  #batch: Batch | undefined;

  constructor(
    private readonly store: Store,
    private readonly onAdded: (queues: ReadonlySet<string>) => void,
  ) {}

  add(jobs: readonly NewJob[]): Promise<string[]> {
    const { calls, ids } = (this.#batch ??= this.#open());
    const index = calls.push(jobs) - 1;
    return ids.then((all) => all[index]!);
  }

  #open(): Batch {
    const calls: Batch['calls'] = [];
    const seal = () => {
      if (this.#batch?.calls === calls) this.#batch = undefined;
    };
    // Also when the file is locked, or a later call would inherit what is left of this one's patience.
    setImmediate(seal);
    const written = this.store.write(() => {
      seal();
      return addJobs(this.store, calls);
    });
    const ids = written.then((added) => {
      this.onAdded(added.queues);
      return added.ids;
    });
    return { calls, ids };
  }
}
