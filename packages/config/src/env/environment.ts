import { BootError, type BootProblem } from '#core';
import { parseNumber } from '#validation';

/** The app's variables: `.env`, then `.env.<NODE_ENV>`, then the real environment. An empty one counts as unset. */
export class Environment {
  /** The app's folder, absolute. */
  readonly root: string;
  // Private, so that logging an Environment prints no secret.
  readonly #variables: ReadonlyMap<string, string | undefined>;

  /** @internal */
  constructor(root: string, variables: ReadonlyMap<string, string | undefined>) {
    this.root = root;
    this.#variables = variables;
  }

  get isProduction(): boolean {
    return this.get('NODE_ENV') === 'production';
  }

  get(name: string): string | undefined;
  get(name: string, fallback: string): string;
  get(name: string, fallback?: string): string | undefined {
    return this.#variables.get(name) || fallback;
  }

  /** A variable as a number of zero or more. Anything else is a boot error. */
  number(name: string, fallback: number): number {
    const text = this.get(name)?.trim();
    if (!text) return fallback;
    const value = parseNumber(text);
    if (value !== undefined && value >= 0) return value;
    const fix = 'Write digits only, such as 30 or 0.5, with no unit.';
    throw new BootError([
      { code: 'TENON_BAD_VARIABLE', at: name, message: `${name} must be a number, 0 or more.`, fix },
    ]);
  }

  /** A variable that the app cannot start without. */
  require(name: string): string {
    const value = this.get(name);
    if (value === undefined) throw new BootError([unsetVariable(name, 'The environment')]);
    return value;
  }
}

export function unsetVariable(
  name: string,
  at: string,
  fix = `Set ${name} in the environment or in .env.`,
): BootProblem {
  return { code: 'TENON_UNSET_VARIABLE', at, message: `The variable ${name} is not set, or is empty.`, fix };
}
