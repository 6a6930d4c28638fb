import { Environment } from '#config';
import { BootReport, BuiltIn } from '#core';
import { isRedisUrl } from '#redis';
import { RealtimeSettings } from '../options.js';

const MEMORY = 'memory:';

/** Where the app's channels live. An option wins over its variable. */
@BuiltIn()
export class LogAddress {
  readonly namespace: string;
  // Private, since it may hold a password.
  readonly #url: string;

  constructor(settings: RealtimeSettings, env: Environment, report: BootReport) {
    const refuse = (variable: string, option: 'url' | 'namespace', message: string, fix: string) =>
      report.add({
        code: 'TENON_BAD_OPTION',
        at: settings[option] === undefined ? variable : `realtime.${option}`,
        message,
        fix,
      });

    this.#url = settings.url ?? env.get('CHANNELS_URL', MEMORY);
    if (this.#url !== MEMORY && !isRedisUrl(this.#url)) {
      const fix = 'Use memory:, redis://host:6379/0 or rediss://host:6379/0, and percent-encode a password.';
      refuse('CHANNELS_URL', 'url', 'It is not a URL that channels can use.', fix);
    }
    this.namespace = settings.namespace ?? env.get('CHANNELS_NAMESPACE', 'default');
    if (!/^[\w.:-]{1,100}$/.test(this.namespace)) {
      const fix = 'Use 1 to 100 letters, digits, dots, colons, hyphens and underscores.';
      refuse('CHANNELS_NAMESPACE', 'namespace', `"${this.namespace}" is not a namespace.`, fix);
    }
  }

  get url(): string {
    return this.#url;
  }

  get isRedis(): boolean {
    return isRedisUrl(this.#url);
  }
}
