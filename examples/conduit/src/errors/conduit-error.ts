import { HttpError } from 'tenonjs';

type Subject = 'article' | 'comment' | 'profile';

/** An error with its messages in the RealWorld form, such as `{ email: ['has already been taken'] }`. */
export class ConduitError extends HttpError {
  constructor(
    status: number,
    readonly errors: Record<string, string[]>,
  ) {
    super(status);
  }
}

export const notFound = (subject: Subject) => new ConduitError(404, { [subject]: ['not found'] });
export const forbidden = (subject: Subject) => new ConduitError(403, { [subject]: ['forbidden'] });
