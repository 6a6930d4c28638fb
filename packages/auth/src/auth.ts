import { Token, type Scope } from '#core';
import { grants, type AccessToken } from './tokens/access-token.js';

/** What a guard found out. */
export interface Caller {
  readonly user: unknown;
  readonly token: AccessToken;
  readonly plainText: string;
  /** The request or message for which it was checked. */
  readonly scope: Scope;
}

export const CALLER = new Token<Caller>('the caller');

/** Who makes this request. It is empty until an auth guard has accepted a token, and in work that is no request. */
export class Auth<User = unknown> {
  readonly #scope: Scope;

  /** @internal */
  constructor(scope: Scope) {
    this.#scope = scope;
  }

  /** What the owner's store returned. */
  get user(): User | undefined {
    return this.#scope.peek(CALLER)?.user as User | undefined;
  }

  get token(): AccessToken | undefined {
    return this.#scope.peek(CALLER)?.token;
  }

  /** The token as the client sent it. */
  get plainText(): string | undefined {
    return this.#scope.peek(CALLER)?.plainText;
  }

  /** True if there is a token, and it has this ability or `*`. */
  can(ability: string): boolean {
    const { token } = this;
    return token !== undefined && grants(token, ability);
  }
}
