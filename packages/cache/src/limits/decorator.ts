import type { ClassOrMethodDecorator } from '#core';
import { createRouteDecorator } from '#http';
import { needsModule } from '../needs-module.js';
import type { RateLimitOptions } from './policy.js';
import { rateLimits, RouteLimits } from './route-limits.js';

/** Limits how often a client may call a route, or each route of a controller. Several can be stacked. */
export function RateLimit(options: RateLimitOptions): ClassOrMethodDecorator {
  const attach = createRouteDecorator((route) => {
    route.refusals.add(429);
    if (needsModule(route, '@RateLimit')) route.injector.get(RouteLimits).attach(route);
  });
  return (target: object, member?: string | symbol) => {
    rateLimits.add(target, member, options);
    attach(target, member!, {});
  };
}
