import { isThenable } from '#core';
import type { HttpContext } from '../context.js';
import { routeParameter } from './route-parameter.js';

/** Makes a parameter decorator of your own. `read` may be async; `data` is the decorator's argument. */
export function createParamDecorator<Data = undefined>(
  read: (data: Data, ctx: HttpContext) => unknown,
): (...data: undefined extends Data ? [data?: Data] : [data: Data]) => ParameterDecorator {
  return (...[data]) =>
    routeParameter((_, route) => {
      route.body.want('optional');
      return (ctx) => {
        const value = read(data as Data, ctx);
        return isThenable(value) ? Promise.resolve(value) : value;
      };
    });
}

/** The `HttpRequest`. */
export const Req: () => ParameterDecorator = createParamDecorator((_, ctx) => ctx.request);

/** The `HttpResponse`. What the handler returns is still sent. */
export function Res(): ParameterDecorator {
  return routeParameter(() => (ctx) => ctx.response);
}
