import { BootError, defineParameter, type Parameter } from '#core';
import {
  declaredDto,
  isSchema,
  Validator,
  type Check,
  type Shape,
  type ShapeOptions,
  type ValueOptions,
} from '#validation';
import type { HttpContext } from '../context.js';
import type { Step } from '../pipeline/roles.js';
import { Route, type RouteInput } from '../routing/route.js';

/** Makes a parameter decorator that reads the request, and so belongs on a method that serves a route. */
export function routeParameter(plan: (parameter: Parameter, route: Route) => Step): ParameterDecorator {
  return defineParameter<HttpContext>((parameter, host) => {
    if (host instanceof Route) return plan(parameter, host);
    const message = 'It reads the HTTP request, and this method serves none.';
    const fix = 'Pass the value in the payload, or inject a provider.';
    throw new BootError([{ code: 'TENON_MISPLACED_PARAMETER', at: parameter.at, message, fix }]);
  });
}

/** Plans the conversion of one named value. */
export function planValue(
  route: Route,
  { at, type }: Parameter,
  place: RouteInput['in'],
  name: string,
  options: ValueOptions = {},
): Check {
  route.inputs.push({ in: place, name, type, options });
  return route.injector.get(Validator).compileValue(name, type, at, options);
}

/** Plans the check of a whole part of the request, by the shape given or else the declared class, if there is either. */
export function planShape(
  route: Route,
  { at, type }: Parameter,
  place: RouteInput['in'],
  given: Shape | undefined,
  options: ShapeOptions = {},
): Check | undefined {
  const shape = given ?? declaredDto(type, at);
  route.inputs.push({ in: place, type, shape, options });
  return shape && route.injector.get(Validator).compile(shape, at, options);
}

/** Tells `(Dto, options)` from `(options)`. */
export function shapeArguments(
  args: readonly [first?: Shape | ShapeOptions, second?: ShapeOptions],
  at: string,
): [Shape | undefined, ShapeOptions | undefined] {
  const [first, second] = args;
  if (args.length > 0 && (Array.isArray(first) ? first[0] : first) === undefined) {
    const fix = 'Check the import: two files that import each other leave one class undefined.';
    throw new BootError([{ code: 'TENON_UNDEFINED_CLASS', at, message: 'The DTO is undefined.', fix }]);
  }
  const isShape = typeof first === 'function' || Array.isArray(first) || isSchema(first);
  return isShape ? [first as Shape, second] : [undefined, first as ShapeOptions | undefined];
}
