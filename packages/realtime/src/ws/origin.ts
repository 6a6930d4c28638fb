import { compileOriginTest, type CorsOptions, type HttpRequest } from '#http';

/** Browsers let any page open a socket, with the user's cookies, so refusing foreign pages is up to the server. */
export function compileOriginCheck(
  allowed: CorsOptions['origin'] | undefined,
  cors: CorsOptions | false | undefined,
): (request: HttpRequest) => boolean {
  const isListed = compileOriginTest(allowed ?? namedBy(cors));
  return (request) => {
    const { origin } = request.headers;
    return origin === undefined || isSameOrigin(origin, request) || isListed(origin);
  };
}

/** `'*'`, or a test that may stand for it, lets pages read without cookies. A socket would give them more. */
function namedBy(cors: CorsOptions | false | undefined): CorsOptions['origin'] {
  if (!cors) return [];
  if (typeof cors.origin === 'function') return cors.credentials ? cors.origin : [];
  return [cors.origin].flat().filter((origin) => origin !== '*');
}

/** An https page passes on a plain connection too, since a proxy may have ended TLS without saying so. */
function isSameOrigin(origin: string, { host, protocol }: HttpRequest): boolean {
  return ['https', protocol].some((scheme) => {
    const own = `${scheme}://${host}`;
    return URL.canParse(own) && new URL(own).origin === origin;
  });
}
