import { matchNames } from './name-patterns.js';

/** `'*'`, origins such as `'https://shop.example'` and `'https://*.shop.example'`, or a synchronous test. */
export type AllowedOrigins = string | readonly string[] | ((origin: string) => boolean);

export function isAnyOrigin(allowed: AllowedOrigins): boolean {
  return [allowed].flat().includes('*');
}

/** Makes the test of whether an `Origin` header is allowed. */
export function compileOriginTest(allowed: AllowedOrigins): (origin: string) => boolean {
  if (typeof allowed !== 'function')
    return isAnyOrigin(allowed) ? () => true : matchNames([allowed].flat().map(checked));
  return (origin) => {
    const verdict: unknown = allowed(origin);
    // A promise would pass for a yes.
    if (typeof verdict === 'boolean') return verdict;
    throw new TypeError('http.cors.origin must return true or false, and cannot be async');
  };
}

/** A browser sends one spelling of an origin, so any other in the list would never match. */
function checked(origin: string): string {
  const sample = String(origin).replace('://*.', '://any.');
  const url = URL.canParse(sample) ? new URL(sample) : undefined;
  if (url?.host && !sample.includes('*') && sample === `${url.protocol}//${url.host}`) return origin;
  const rule = "An origin must look like 'https://shop.example': in lower case, with no path and no default port";
  throw new RangeError(`${rule}, not ${typeof origin === 'string' ? JSON.stringify(origin) : String(origin)}`);
}
