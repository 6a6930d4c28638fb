import type { IncomingMessage } from 'node:http';
import Negotiator from 'negotiator';

const SHORT_NAMES = { json: 'application/json', html: 'text/html', text: 'text/plain', xml: 'application/xml' };

/** A media type such as `'image/png'`, or the short name of a common one. */
export type MediaType = `${string}/${string}` | keyof typeof SHORT_NAMES;

export function acceptedTypes(raw: IncomingMessage): string[] {
  return new Negotiator(raw).mediaTypes();
}

export function bestType<T extends MediaType>(raw: IncomingMessage, offered: T[]): T | undefined {
  const types = offered.map((type) => SHORT_NAMES[type as keyof typeof SHORT_NAMES] ?? type);
  return offered[types.indexOf(new Negotiator(raw).mediaType(types) ?? '')];
}

export function prefersJson(raw: IncomingMessage): boolean {
  const [first = '*/*'] = acceptedTypes(raw);
  return first === '*/*' ? raw.headers['x-requested-with'] === 'XMLHttpRequest' : /[/+]json$/i.test(first);
}

export function acceptedLanguages(raw: IncomingMessage): string[] {
  return new Negotiator(raw).languages().filter((language) => language !== '*');
}

export function bestLanguage<T extends string>(raw: IncomingMessage, offered: T[]): T | undefined {
  return new Negotiator(raw).language(offered) as T | undefined;
}
