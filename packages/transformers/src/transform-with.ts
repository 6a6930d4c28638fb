import { andThen, Annotation, Invoker, isThenable, type Class } from '#core';
import { BadRequestError, createRouteDecorator, type HttpContext, type Route, type Step } from '#http';
import { limitsOf, TRANSFORMER_OPTIONS } from './options.js';
import { Rendering } from './rendering.js';
import type { Transformer } from './transformer.js';
import { Transformers } from './transformers.js';

export const transformedWith = new Annotation<Class<Transformer<unknown>>>();

/** Sends what the handler returns through a transformer: one row, an array or a `Page`. */
export function TransformWith(type: Class<Transformer<never>>): MethodDecorator {
  return (target, method, descriptor) => {
    transformedWith.add(target, method, type);
    createRouteDecorator((route) => attach(route, type))(target, method, descriptor);
  };
}

function attach(route: Route, type: Class<Transformer<unknown>>): void {
  const { injector, at } = route;
  // Of a subclass's transformer and its base's, only the nearer one applies.
  if (transformedWith.nearest(route.target.type, route.target.method)[0] !== type) return;
  if (route.kind !== 'http') {
    const fix = 'Inject Transformers and shape each message with .item().';
    return route.report({ code: 'TENON_BAD_OPTION', message: '@TransformWith cannot shape a stream.', fix });
  }
  injector.get(Invoker).role(type, 'transform', at);
  injector.bind(Transformers, at);
  const limits = limitsOf(injector.get(TRANSFORMER_OPTIONS));

  route.wrap('handler', (handler): Step => (ctx) => {
    const rendering = new Rendering(injector, ctx, limits);
    return andThen(rendering.begin(type, includeOf(ctx)), (level) => {
      const shape = (value: unknown) =>
        value === undefined || value === ctx.response ? value : rendering.render(value, level);
      const result = handler(ctx);
      return isThenable(result) ? Promise.resolve(result).then(shape) : shape(result);
    });
  });
}

function includeOf({ request }: HttpContext): string {
  const { include = '' } = request.query;
  if (typeof include === 'string') return include;
  if (Array.isArray(include) && include.every((part) => typeof part === 'string')) return include.join(',');
  throw new BadRequestError('Includes are written like include=a[b,c],d or include=a.b');
}
