import { ArgumentError } from '#core';

/** One broken rule. */
export interface ValidationIssue {
  /** The part of the input: `body`, `query`, `path`, … */
  in: string;
  /** As in `items[1].quantity`; empty for the input as a whole. */
  path: string;
  rule: string;
  message: string;
  /** The rule's arguments, such as `[1]` for `@Min(1)`. Not enumerable, so never sent. */
  readonly constraints?: readonly unknown[];
}

export const MAX_ERRORS = 100;

/** Input broke a type or a rule. Lists the first `limit` issues. */
export class ValidationError extends ArgumentError {
  override readonly name = 'ValidationError';
  readonly status = 422;
  readonly errors: ValidationIssue[];
  readonly #limit: number;

  constructor(errors: ValidationIssue[], limit = MAX_ERRORS) {
    const kept = errors.slice(0, limit);
    const fields = new Set(kept.map((issue) => `${issue.in} ${issue.path}`)).size;
    super(fields === 1 ? '1 field is invalid' : `${fields} fields are invalid`);
    this.errors = kept;
    this.#limit = limit;
  }

  /** @internal One error that lists the issues of both. */
  override combine(other: ArgumentError): ArgumentError {
    return other instanceof ValidationError
      ? new ValidationError([...this.errors, ...other.errors], this.#limit)
      : this;
  }
}
