import { compileOriginTest, isSameOrigin, type CorsOptions, type HttpRequest } from '#http';

/** Browsers let any page open a socket, with the user's cookies, so refusing foreign pages is up to the server. */
export function compileOriginCheck(
  allowed: CorsOptions['origin'] | undefined,
  cors: CorsOptions | false | undefined,
): (request: HttpRequest) => boolean {
  const isListed = compileOriginTest(allowed ?? namedBy(cors));
  return (request) => isSameOrigin(request) || isListed(request.headers.origin!);
}

/** `'*'`, or a test that may stand for it, lets pages read without cookies. A socket would give them more. */
function namedBy(cors: CorsOptions | false | undefined): CorsOptions['origin'] {
  if (!cors) return [];
  if (typeof cors.origin === 'function') return cors.credentials ? cors.origin : [];
  return [cors.origin].flat().filter((origin) => origin !== '*');
}
