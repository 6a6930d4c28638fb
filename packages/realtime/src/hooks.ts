import type { Annotation } from '#core';
import type { HttpContext, Route, Step } from '#http';

export type HookName = 'connection' | 'error' | 'close';

/** For each hook, a step that calls the controller's methods for it in order; absent where there are none. */
export type Hooks = Partial<Record<HookName, Step>>;

export function compileHooks(route: Route, annotation: Annotation<HookName>): Hooks {
  const hooks: Hooks = {};
  for (const [method, name] of annotation.methods(route.target.type)) {
    const takesError = name === 'error';
    const call = route.compile(method, ({ token }) => (takesError && token === Error ? errorOf : undefined));
    const earlier = hooks[name];
    hooks[name] = earlier ? async (ctx) => (await earlier(ctx), call(ctx)) : call;
  }
  return hooks;
}

function errorOf({ error }: HttpContext): Error {
  return error instanceof Error ? error : new Error('A value that is not an Error was thrown', { cause: error });
}
