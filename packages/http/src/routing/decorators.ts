import { Annotation, Injectable, type Class, type ClassOrMethodDecorator, type Duration, type Size } from '#core';
import type { Route } from './route.js';

export interface ControllerOptions {
  prefix?: string;
  /** Controllers that sit under this one's prefix, middleware, guards, interceptors and filters. */
  controllers?: Class[];
  /** Leaves out the app's global prefix, and the prefixes of the controllers that it is nested in. */
  absolute?: boolean;
}

export interface RouteOptions {
  /** Names the route for `UrlBuilder`. */
  name?: string;
  /** In place of the app's `http.bodyLimit`. */
  bodyLimit?: Size;
  /** In place of the app's `http.timeout`; 0 for no limit. */
  timeout?: Duration;
}

export interface RouteDeclaration extends RouteOptions {
  /** `'ALL'` stands for every method. */
  method: string;
  path: string;
  /** Set for a route that is no plain request and response. */
  kind?: 'sse' | 'ws';
  /** Makes this a special kind of route, such as an event stream. Runs after its decorators. */
  setUp?(route: Route): void;
}

export const controllerOptions = new Annotation<ControllerOptions>();
export const routeDeclarations = new Annotation<RouteDeclaration>();
export const routeSetUps = new Annotation<(route: Route) => void>();

/** Marks a class whose methods serve routes under a prefix. */
export function Controller(options: string | ControllerOptions = {}): ClassDecorator {
  return (target) => {
    Injectable()(target);
    controllerOptions.add(target, undefined, typeof options === 'string' ? { prefix: options } : options);
  };
}

const serving =
  (method: string) =>
  (path = '', options: RouteOptions = {}): MethodDecorator =>
    routeDeclarations.decorator({ ...options, method, path });

/** Serves GET, and HEAD unless that has a route of its own. */
export const Get = serving('GET');
/** Serves POST. */
export const Post = serving('POST');
/** Serves PUT. */
export const Put = serving('PUT');
/** Serves PATCH. */
export const Patch = serving('PATCH');
/** Serves DELETE. */
export const Delete = serving('DELETE');
/** Serves HEAD. */
export const Head = serving('HEAD');
/** Serves OPTIONS. */
export const Options = serving('OPTIONS');
/** Serves every method. */
export const All = serving('ALL');

/** Makes a decorator that changes a route at boot. On a controller or a guard it applies to each of its routes. */
export function createRouteDecorator(setUp: (route: Route) => void): ClassOrMethodDecorator {
  return routeSetUps.decorator(setUp);
}

/** The status of a successful answer, unless the handler sets another. */
export function HttpCode(status: number): ClassOrMethodDecorator {
  return createRouteDecorator((route) => {
    if (!Number.isInteger(status) || status < 200 || status > 599) {
      throw new RangeError(`@HttpCode needs a status from 200 to 599, not ${status}`);
    }
    route.status = status;
  });
}
