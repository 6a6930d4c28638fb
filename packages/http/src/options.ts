import { Environment } from '#config';
import {
  BootReport,
  BuiltIn,
  Inject,
  toBytes,
  toCount,
  Token,
  toMilliseconds,
  type Class,
  type Duration,
  type Size,
} from '#core';
import type { ErrorFilter, Guard, Interceptor, MiddlewareEntry } from './pipeline/roles.js';

/** The `http` options of an app. */
export interface HttpOptions {
  /** Put before every route's path, as in `'/api'`. */
  prefix?: string;
  /** Whether `/Books` differs from `/books`. Default: true. */
  caseSensitive?: boolean;
  /** Whether `/books/` is the same route as `/books`. Default: true. */
  ignoreTrailingSlash?: boolean;
  /** Default: `APP_BODY_MAX_MB`, else 10 MB. */
  bodyLimit?: Size;
  /** How long a request may take to get its answer; 0 for no limit. Default: `APP_REQUEST_TIMEOUT_SECS`, else 30 s. */
  timeout?: Duration;
  /** How long an idle connection is kept. Default: 72 s. */
  keepAlive?: Duration;
  /** How deep JSON and nested fields may go. Default: 64. */
  maxDepth?: number;
  /** How many fields a query or form may have. Default: 1,000. */
  maxFields?: number;
  /** Sends `X-Request-Id` with every response, not only with errors. */
  requestIdHeader?: boolean;
}

/** The stages that run for every route of an app. */
export interface PipelineOptions {
  middleware?: MiddlewareEntry[];
  guards?: Class<Guard>[];
  interceptors?: Class<Interceptor>[];
  filters?: Class<ErrorFilter>[];
}

export const HTTP_OPTIONS = new Token<HttpOptions>('the http options');
export const APP_PIPELINE = new Token<PipelineOptions>("the app's pipeline");

/** The options, with their defaults filled in and their units converted. */
@BuiltIn()
export class HttpSettings {
  readonly bodyLimit: number;
  readonly timeout: number;
  readonly keepAlive: number;
  readonly maxDepth: number;
  readonly maxFields: number;

  constructor(
    @Inject(HTTP_OPTIONS) readonly options: HttpOptions,
    env: Environment,
    report: BootReport,
  ) {
    const read = (option: string, convert: () => number) => report.attempt(`http.${option}`, convert) ?? 0;
    this.bodyLimit = read('bodyLimit', () => toBytes(options.bodyLimit ?? env.number('APP_BODY_MAX_MB', 10) * 2 ** 20));
    this.timeout = read('timeout', () =>
      toMilliseconds(options.timeout ?? env.number('APP_REQUEST_TIMEOUT_SECS', 30) * 1000),
    );
    this.keepAlive = read('keepAlive', () => toMilliseconds(options.keepAlive ?? '72s'));
    this.maxDepth = read('maxDepth', () => toCount(options.maxDepth ?? 64, 'maxDepth'));
    this.maxFields = read('maxFields', () => toCount(options.maxFields ?? 1000, 'maxFields'));
  }
}
