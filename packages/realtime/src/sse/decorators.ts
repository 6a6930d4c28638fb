import { routeDeclarations, type RouteOptions } from '#http';
import { sseHooks, SseRoute } from './sse-route.js';

export interface SseOptions extends RouteOptions {
  /** Default: GET, the only one that a browser's `EventSource` can use. */
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
}

/** Serves an event stream. It stays open after a plain method returns, and ends when a generator does. */
export function Sse(path = '', { method = 'GET', ...options }: SseOptions = {}): MethodDecorator {
  return routeDeclarations.decorator({
    ...options,
    method,
    path,
    kind: 'sse',
    setUp: (route) => SseRoute.attach(route),
  });
}

/** Runs when a stream of this controller has opened. */
export function OnSSEConnection(): MethodDecorator {
  return sseHooks.decorator('connection');
}

/** Runs when an open stream fails. Take the `Error` as a parameter. */
export function OnSSEError(): MethodDecorator {
  return sseHooks.decorator('error');
}

/** Runs exactly once for each stream that opened, however it ended. */
export function OnSSEClose(): MethodDecorator {
  return sseHooks.decorator('close');
}
