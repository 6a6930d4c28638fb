/** One mistake found at boot. */
export interface BootProblem {
  /** Stable across releases. */
  readonly code: `TENON_${string}`;
  /** The class, method and parameter, or the file, that holds the mistake. */
  readonly at: string;
  readonly message: string;
  readonly fix: string;
}

/** Every mistake that kept an app from starting. */
export class BootError extends Error {
  override readonly name = 'BootError';
  declare readonly problems: readonly BootProblem[];

  constructor(problems: readonly BootProblem[], options?: ErrorOptions) {
    const count = problems.length === 1 ? '1 problem' : `${problems.length} problems`;
    super(`The app cannot start: ${count}\n\n${describe(problems).join('\n\n')}\n`, options);
    // Not enumerable, or Node would print the report a second time under the stack.
    Object.defineProperty(this, 'problems', { value: problems });
  }
}

/** One mistake may show in every route, so problems that differ only in their place are told once. */
function describe(problems: readonly BootProblem[]): string[] {
  const told = new Map<string, BootProblem>();
  for (const problem of problems) {
    const key = `${problem.code} ${problem.message} ${problem.fix}`;
    const earlier = told.get(key);
    told.set(key, earlier ? { ...problem, at: `${earlier.at}; ${problem.at}` } : problem);
  }
  return [...told.values()].map(({ code, at, message, fix }) => `[${code}] ${at}\n  ${message}\n  Fix: ${fix}`);
}

/** Collects mistakes while an app boots, so that they are reported together. */
export class BootReport {
  readonly #problems = new Map<string, BootProblem>();
  #closed = false;

  /** Notes a problem. After boot nobody would read the note, so it is thrown. */
  add(problem: BootProblem): void {
    if (this.#closed) throw new BootError([problem]);
    this.#problems.set(`${problem.code} ${problem.at} ${problem.message}`, problem);
  }

  /** Runs one step of boot. A `BootError`, or the `RangeError` of a bad option, is noted instead of thrown. */
  attempt<T>(at: string, step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (error instanceof BootError) for (const problem of error.problems) this.add(problem);
      else if (!(error instanceof RangeError)) throw error;
      else this.add({ code: 'TENON_BAD_OPTION', at, message: error.message, fix: 'Correct the value.' });
      return undefined;
    }
  }

  /** Throws what was collected, if anything. */
  check(): void {
    if (this.#problems.size > 0) throw new BootError([...this.#problems.values()]);
  }

  close(): void {
    this.check();
    this.#closed = true;
  }
}
