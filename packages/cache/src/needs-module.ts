import type { Route } from '#http';
import { CACHE_OPTIONS } from './options.js';

/** Whether the app imports `CacheModule`. If it does not, that is reported. */
export function needsModule(route: Route, decorator: string): boolean {
  if (route.injector.has(CACHE_OPTIONS)) return true;
  const fix = "Add CacheModule from 'tenonjs/cache' to the imports of the app.";
  route.report({ code: 'TENON_NO_CACHE', message: `${decorator} needs CacheModule.`, fix });
  return false;
}
