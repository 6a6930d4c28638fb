import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import Negotiator from 'negotiator';
import { NO_CONTENT, type Content } from './input/content.js';
import { parseQuery, type Fields } from './input/fields.js';
import type { HttpSettings } from './options.js';

/** The request. Each part is parsed when it is first asked for. */
export class HttpRequest {
  /** The body as it was read for this route. */
  content: Content = NO_CONTENT;
  readonly #settings: HttpSettings;
  readonly #search: string;
  #query: Fields | undefined;

  constructor(
    readonly raw: IncomingMessage,
    /** The path parameters, decoded. */
    readonly params: Readonly<Record<string, string | undefined>>,
    search: string,
    settings: HttpSettings,
  ) {
    this.#search = search;
    this.#settings = settings;
  }

  get method(): string {
    return this.raw.method!;
  }

  /** The path and query as they were sent. */
  get url(): string {
    return this.raw.url!;
  }

  /** The path as it was sent, still percent-encoded. */
  get path(): string {
    return this.url.split('?', 1)[0]!;
  }

  get headers(): IncomingHttpHeaders {
    return this.raw.headers;
  }

  get query(): Fields {
    return (this.#query ??= parseQuery(this.#search, this.#settings));
  }

  /** The parsed body. It is read after guards and interceptors, and is undefined until then. */
  get body(): unknown {
    return this.content.value;
  }

  /** The languages that the client accepts, best first. */
  get locales(): string[] {
    return new Negotiator(this.raw).languages().filter((language) => language !== '*');
  }

  header(name: string): string | undefined {
    const value = this.raw.headers[name.toLowerCase()];
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : undefined;
  }
}
