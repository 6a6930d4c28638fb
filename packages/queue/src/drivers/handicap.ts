import type { Outcome } from './driver.js';

const DELAY = 100;
/** Long enough for several workers that may not run one job to have had their turn at it. */
const MEMORY = 5000;

/** Makes a worker that has put a job back wake late for scheduled jobs, or it could win that one again and again. */
export class Handicap {
  #until = 0;

  note(outcome: Outcome): void {
    if (outcome.kind === 'released') this.#until = Math.max(this.#until, outcome.runAt + MEMORY);
  }

  get delay(): number {
    return Date.now() < this.#until ? DELAY : 0;
  }
}
