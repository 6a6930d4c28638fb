import type { HttpRequest, RouteAccess } from '#http';

/** The token that a request carries, however malformed. A header of another scheme, such as Basic, carries none. */
export function takeToken(request: HttpRequest, { schemes, queryParameter }: RouteAccess): string | undefined {
  const inQuery = queryParameter === undefined ? undefined : takeFromQuery(request, queryParameter);
  const header = request.headers.authorization ?? '';
  const sent = header.split(' ', 1)[0]!.toLowerCase();
  return schemes.some((scheme) => scheme.toLowerCase() === sent) ? header.slice(sent.length).trim() : inQuery;
}

/** Removes it too, so that it reaches no DTO and no handler that echoes its query. */
function takeFromQuery({ query }: HttpRequest, name: string): string | undefined {
  const value = query[name];
  Reflect.deleteProperty(query, name);
  return typeof value === 'object' ? '' : value;
}

/** The `WWW-Authenticate` header of RFC 6750. */
export function challenge({ schemes }: RouteAccess, error?: 'invalid_token' | 'insufficient_scope') {
  const challenges = schemes.map((scheme) => (error ? `${scheme} error="${error}"` : scheme));
  return { headers: { 'www-authenticate': challenges.join(', ') } };
}
