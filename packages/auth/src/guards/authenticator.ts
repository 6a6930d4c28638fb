import { BuiltIn } from '#core';
import { ForbiddenError, UnauthorizedError, type HttpContext, type RouteAccess } from '#http';
import { CALLER } from '../auth.js';
import { AuthSettings } from '../options.js';
import { grants } from '../tokens/access-token.js';
import { LastUse } from '../tokens/last-use.js';
import { Tokens } from '../tokens/tokens.js';
import { challenge, takeToken } from './credentials.js';

/** Holds a request to what its route's `access` states. */
@BuiltIn()
export class Authenticator {
  constructor(
    private readonly tokens: Tokens,
    private readonly lastUse: LastUse,
    private readonly settings: AuthSettings,
  ) {}

  /** True, or throws the 401 or 403. However many auth guards a route has, its token is looked up once. */
  admit(ctx: HttpContext): true | Promise<true> {
    const { access } = ctx.route;
    if (!access)
      throw new Error(`An auth guard was called for ${ctx.route.at}, which does not list it. Extend the guard`);
    const known = ctx.peek(CALLER);
    if (access.authentication === 'public' || known?.scope === ctx) return true;

    // A socket's message is checked again, with the token of its handshake.
    const plainText = known?.plainText ?? takeToken(ctx.request, access);
    if (plainText !== undefined) return this.#check(ctx, access, plainText);
    if (access.authentication === 'optional') return true;
    throw new UnauthorizedError('The request needs a token', challenge(access));
  }

  async #check(ctx: HttpContext, access: RouteAccess, plainText: string): Promise<true> {
    const token = await this.tokens.find(plainText);
    const isAccepted = token && access.owners.includes(token.ownerType);
    const user = isAccepted && (await this.settings.findOwner(ctx, token.ownerType, token.ownerId));
    if (!token || !user) throw new UnauthorizedError('The token is not valid', challenge(access, 'invalid_token'));
    this.lastUse.record(token);

    const missing = access.abilities.filter((ability) => !grants(token, ability));
    if (missing.length > 0) {
      throw new ForbiddenError(`The token lacks: ${missing.join(', ')}`, challenge(access, 'insufficient_scope'));
    }
    ctx.set(CALLER, { user, token, plainText, scope: ctx });
    return true;
  }
}
