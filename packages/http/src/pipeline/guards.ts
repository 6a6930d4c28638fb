import { isThenable } from '#core';
import type { HttpContext } from '../context.js';
import { ForbiddenError } from '../errors/http-error.js';
import type { Step } from './roles.js';

export function guardStep(canActivate: Step, inner: Step): Step {
  const proceed = (ctx: HttpContext, allowed: unknown) => {
    if (!allowed) throw new ForbiddenError();
    return inner(ctx);
  };
  return (ctx) => {
    const allowed = canActivate(ctx);
    return isThenable(allowed) ? allowed.then((answer) => proceed(ctx, answer)) : proceed(ctx, allowed);
  };
}
