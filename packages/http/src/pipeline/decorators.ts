import { Annotation, Injectable, type AbstractClass, type Class, type ClassOrMethodDecorator } from '#core';
import type { ErrorFilter, Guard, Interceptor, MiddlewareEntry } from './roles.js';

export const stages = {
  middleware: new Annotation<MiddlewareEntry>(),
  guards: new Annotation<Class<Guard>>(),
  interceptors: new Annotation<Class<Interceptor>>(),
  filters: new Annotation<Class<ErrorFilter>>(),
};

export const caughtTypes = new Annotation<AbstractClass>();

/** Runs middleware, classes or Connect functions, for a controller or one route. */
export function UseMiddleware(...middleware: MiddlewareEntry[]): ClassOrMethodDecorator {
  return stages.middleware.decorator(...middleware);
}

/** Guards a controller or one route. */
export function UseGuards(...guards: Class<Guard>[]): ClassOrMethodDecorator {
  return stages.guards.decorator(...guards);
}

/** Wraps the handlers of a controller, or one of them. */
export function UseInterceptors(...interceptors: Class<Interceptor>[]): ClassOrMethodDecorator {
  return stages.interceptors.decorator(...interceptors);
}

/** Answers the errors of a controller or one route. */
export function UseFilters(...filters: Class<ErrorFilter>[]): ClassOrMethodDecorator {
  return stages.filters.decorator(...filters);
}

/** Names the errors that a filter answers. With none, it answers all. */
export function Catch(...errors: AbstractClass[]): ClassDecorator {
  return (target) => {
    Injectable()(target);
    caughtTypes.add(target, undefined, ...errors);
  };
}
