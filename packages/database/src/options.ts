import { Environment } from '#config';
import {
  BuiltIn,
  Inject,
  isServerUrl,
  MAX_TIMER,
  toCount,
  Token,
  toMilliseconds,
  type Duration,
  type Extension,
} from '#core';
import type { ConnectionSettings, DialectName } from './dialects/backend.js';

export interface DatabaseOptions {
  /** Default: `DATABASE_URL`, else `sqlite:storage/app.db`. */
  url?: string;
  /** Further databases by name, each a URL. */
  connections?: Record<string, string>;
  /** For each database: the most connections (default: 10; SQLite has one), and the longest wait for one (5 s). */
  pool?: { max?: number; timeout?: Duration };
  /** How long a query may wait for PostgreSQL or MySQL before its connection is cut. Default: no limit. */
  queryTimeout?: Duration;
  /** A query that takes this long is logged, without its parameters. Default: 1 s. */
  slowQuery?: Duration | false;
  /** The folder of the migration files. Default: `'migrations'`. */
  migrations?: string;
  /** Applies the pending migrations at boot. Default: only for `sqlite::memory:`, as in tests. */
  migrate?: boolean;
  /** The connections whose transactions can hold jobs. In an app with a queue, each gets a table. Default: `['default']`. */
  outbox?: string[];
}

export const DATABASE_OPTIONS = new Token<DatabaseOptions>('the database options');

/** The options, checked, with their defaults filled in and their units converted. */
@BuiltIn()
export class DatabaseSettings implements Extension {
  readonly connections: readonly ConnectionSettings[];
  readonly slowQuery: number;

  constructor(@Inject(DATABASE_OPTIONS) options: DatabaseOptions, env: Environment) {
    const { pool = {}, slowQuery = '1s' } = options;
    const max = toCount(pool.max ?? 10, 'pool.max');
    const timeout = toTimer(pool.timeout ?? '5s', 'pool.timeout');
    const queryTimeout = options.queryTimeout === undefined ? undefined : toTimer(options.queryTimeout, 'queryTimeout');
    const urls = { default: options.url ?? env.get('DATABASE_URL', 'sqlite:storage/app.db'), ...options.connections };
    this.connections = Object.entries(urls).map(([name, url]) => {
      const label = name === 'default' && !options.url ? 'DATABASE_URL' : `The URL of the ${name} database connection`;
      return { name, url, dialect: dialectOf(url, label), root: env.root, max, timeout, queryTimeout };
    });
    this.slowQuery = slowQuery === false ? Infinity : toMilliseconds(slowQuery, 'slowQuery');
  }

  /** It is an extension so that `tenon check` builds it, and reports a bad option. */
  compile(): void {}
}

function toTimer(duration: Duration, name: string): number {
  return toCount(Math.min(toMilliseconds(duration, name), MAX_TIMER), `${name}, in milliseconds,`);
}

/** Its errors leave the URL out, because it holds the password. */
function dialectOf(url: string, label: string): DialectName {
  const refuse = (rule: string) => new RangeError(`${label} ${rule}`);
  const scheme = /^(?:sqlite:|(?:postgres|postgresql|mysql|mariadb):\/\/)/.exec(url)?.[0];
  if (!scheme) throw refuse('must start with sqlite:, postgres:// or mysql://');
  if (scheme === 'sqlite:') return 'sqlite';
  if (!isServerUrl(url))
    throw refuse('is malformed. Percent-encode the special characters of a password, and any other "@"');
  return scheme.startsWith('postgres') ? 'postgres' : 'mysql';
}
