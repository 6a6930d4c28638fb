import { BootReport, BuiltIn, Injector, Logger } from '#core';
import { HttpSettings } from '../options.js';
import { RouteCompiler } from '../routing/route-compiler.js';
import type { Wrapper } from '../routing/route.js';
import { accessLog } from './access-log.js';
import { allowedHosts } from './allowed-hosts.js';
import { cors } from './cors.js';
import { HealthChecks } from './health-checks.js';
import { securityHeaders } from './security-headers.js';
import { traceparent } from './traceparent.js';

/** Puts the options that are on around every route, outside the app's own middleware. */
@BuiltIn()
export class RequestFeatures {
  constructor(
    routes: RouteCompiler,
    private readonly settings: HttpSettings,
    private readonly injector: Injector,
    private readonly report: BootReport,
  ) {
    const { options } = settings;
    const plug = <T>(name: string, option: T | false | undefined, create: (option: T) => Wrapper) => {
      const wrapper = option && report.attempt(`http.${name}`, () => create(option));
      if (wrapper) routes.onRoute((route) => route.wrap('middleware', wrapper));
    };
    // Outermost first: a refusal by a later one is still logged and has the headers of the earlier ones.
    plug('traceparent', options.traceparent, () => traceparent);
    plug('accessLog', options.accessLog, () => accessLog(injector.get(Logger)));
    plug('securityHeaders', options.securityHeaders, (changes) => securityHeaders(changes === true ? {} : changes));
    plug('cors', options.cors, cors);
    plug('allowedHosts', options.allowedHosts, allowedHosts);
  }

  compile(): void {
    const { health } = this.settings.options;
    if (health && health !== true)
      this.report.attempt('http.health', () => this.injector.get(HealthChecks).plan(health));
  }
}
