import { Annotation, type ClassOrMethodDecorator, type Duration, type MaybePromise } from '#core';
import { createRouteDecorator, type HttpContext } from '#http';
import type { ClientKey } from '../keys.js';
import { needsModule } from '../needs-module.js';

/** Who may get the same answer. With neither option, only requests from one address with the same headers do. */
export interface CacheResponseOptions {
  /** Everyone whom the guards let in. */
  shared?: boolean;
  /** Requests for which it gives the same key. It runs after the guards; where it gives nothing, the default holds. */
  key?: (ctx: HttpContext) => MaybePromise<ClientKey>;
}

export const cachedResponses = new Annotation<CacheResponseOptions & { ttl: Duration }>();

/** Caches the answers of a GET route, or of each GET route of a controller. Middleware and guards always run. */
export function CacheResponse(ttl: Duration, options: CacheResponseOptions = {}): ClassOrMethodDecorator {
  const check = createRouteDecorator((route) => {
    if (!needsModule(route, '@CacheResponse') || (route.kind === 'http' && route.method === 'GET')) return;
    if (cachedResponses.all(route.target.type, route.target.method).length === 0) return;
    const message = '@CacheResponse works only on a @Get route.';
    route.report({ code: 'TENON_BAD_OPTION', message, fix: 'Remove it, or use Cache.remember in the handler.' });
  });
  return (target: object, member?: string | symbol) => {
    cachedResponses.add(target, member, { ...options, ttl });
    check(target, member!, {});
  };
}
