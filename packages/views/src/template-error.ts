/** A template that is missing, cannot be parsed, or failed while it ran. */
export class TemplateError extends Error {
  override readonly name = 'TemplateError';

  constructor(
    /** The file, from the root of the views. */
    readonly template: string,
    /** Counted from 1. Absent if the fault is with the file as a whole. */
    readonly line: number | undefined,
    readonly reason: string,
    options?: ErrorOptions,
  ) {
    super(`${template}${line ? `:${line}` : ''}: ${reason}`, options);
  }
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
