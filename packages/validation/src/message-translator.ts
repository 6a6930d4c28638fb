import type { ValidationIssue } from './validation-error.js';

/** Puts validation messages into the client's language. Provide it as `{ provide: MessageTranslator, useClass }`. */
export abstract class MessageTranslator {
  /** `locales` is the request's Accept-Language list, best first. `undefined` keeps the message as it is. */
  abstract translate(issue: ValidationIssue, locales: readonly string[]): string | undefined;
}
