import { BuiltIn, Inject, ModuleTree, type Class } from '#core';
import { Controller, createRouteDecorator, Get, HttpResponse } from '#http';
import { Metrics } from './metrics.js';
import { METRICS_OPTIONS, type MetricsOptions } from './options.js';

/** Adds the route from the options that won, so that a second, bare import cannot open one without the guards. */
@BuiltIn()
export class ScrapeRoute {
  constructor(@Inject(METRICS_OPTIONS) { path = '/metrics', guards }: MetricsOptions, tree: ModuleTree) {
    if (path !== false) tree.controllers.add(scrapeController(path, guards));
  }
}

function scrapeController(path: string, guards: MetricsOptions['guards']): Class {
  const ForScrapers = createRouteDecorator((route) => {
    const { pipeline } = route;
    route.hidden = true;
    if (guards) pipeline.guards = [...guards];
    // An envelope around the text would make it unreadable.
    pipeline.interceptors = [];
  });

  @Controller({ absolute: true })
  class MetricsController {
    @Get(path)
    @ForScrapers
    async scrape({ registry }: Metrics, response: HttpResponse) {
      const text = await registry.metrics();
      response.header('content-type', registry.contentType).header('cache-control', 'no-store');
      return text;
    }
  }
  return MetricsController;
}
