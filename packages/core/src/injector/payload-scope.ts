import type { Injector } from './injector.js';
import { Scope } from './scope.js';

/** The scope of work that came with a payload: an event, a job or a message. */
export class PayloadScope extends Scope {
  constructor(
    injector: Injector,
    public payload: unknown,
    parent?: Scope,
  ) {
    super(injector, parent);
  }
}

/** What a method serves, as `@Payload` sees it. The scopes that it is called in have a `payload`. */
export interface PayloadHost {
  readonly receivesPayload: boolean;
  readonly injector: Injector;
}
