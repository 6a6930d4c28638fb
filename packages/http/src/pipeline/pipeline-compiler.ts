import { BootReport, BuiltIn, Invoker, isClass, isDefined, type Class } from '#core';
import type { HttpContext } from '../context.js';
import { ErrorPresenter } from '../errors/error-presenter.js';
import type { Route, Wrapper } from '../routing/route.js';
import { caughtTypes } from './decorators.js';
import { rescueWith } from './filters.js';
import { guardStep } from './guards.js';
import { interceptorStep } from './interceptors.js';
import { connectStep, middlewareStep } from './middleware.js';
import type { ConnectMiddleware, MiddlewareEntry, Next, Step } from './roles.js';

/** Folds a route's stages around its handler. A stage with nothing in it leaves no trace. */
@BuiltIn()
export class PipelineCompiler {
  constructor(
    private readonly invoker: Invoker,
    private readonly presenter: ErrorPresenter,
    private readonly report: BootReport,
  ) {}

  compile(route: Route, handler: Step): void {
    const { at, pipeline, wrappers } = route;
    const listed = <T>(stage: string, entries: readonly T[]) =>
      entries.filter((entry) => isDefined(entry, `${at}, ${stage}`, this.report));

    const layers: Wrapper[] = [
      ...wrappers.middleware,
      ...listed('middleware', pipeline.middleware).map((entry) => this.#middleware(entry, at)),
      ...wrappers.guards,
      ...listed('guards', pipeline.guards).map((type) => this.#role(type, 'canActivate', at, guardStep)),
      ...wrappers.interceptors,
      ...listed('interceptors', pipeline.interceptors).map((type) =>
        this.#role(type, 'intercept', at, interceptorStep),
      ),
      ...wrappers.handler,
    ];
    route.run = layers.reduceRight((inner, wrap) => wrap(inner), handler);

    const filters = listed('filters', pipeline.filters).map((type) => {
      const call = this.invoker.role(type, 'catch', at);
      return { types: listed('@Catch', caughtTypes.nearest(type)), call };
    });
    route.rescue = rescueWith(filters, this.presenter);
  }

  #middleware(entry: MiddlewareEntry, at: string): Wrapper {
    if (isClass(entry)) return this.#role(entry, 'use', at, middlewareStep);
    return (inner) => connectStep(entry as ConnectMiddleware, inner);
  }

  #role(
    type: Class,
    method: string,
    at: string,
    step: (call: (ctx: HttpContext, next?: Next) => unknown, inner: Step) => Step,
  ): Wrapper {
    const call = this.invoker.role(type, method, at);
    return (inner) => step((ctx, next) => call(ctx, ctx, next), inner);
  }
}
