import type { Class } from '../class.js';
import type { BootProblem } from './boot-error.js';
import type { LifecycleHooks } from './lifecycle.js';

/** NestJS's hooks, and what each is called here. */
const RENAMED: Record<string, keyof LifecycleHooks> = {
  onModuleInit: 'onInit',
  onApplicationBootstrap: 'onReady',
  beforeApplicationShutdown: 'onDrain',
  onModuleDestroy: 'onShutdown',
  onApplicationShutdown: 'onShutdown',
};

/** The hooks that a provider has under NestJS's name alone. One with both names serves both frameworks. */
export function deadProviderHooks(type: Class): BootProblem[] {
  return Object.entries(RENAMED)
    .filter(([theirs, ours]) => theirs in type.prototype && !(ours in type.prototype))
    .map(([theirs, ours]) =>
      deadHook(type, theirs, "It is NestJS's hook, and is never called.", `Rename it to ${ours}.`),
    );
}

/** The hooks of a module or an app, of which no instance is made. */
export function deadModuleHooks(type: Class): BootProblem[] {
  const message = 'A module or an app is never constructed, so this is never called.';
  return [...new Set(Object.entries(RENAMED).flat()), 'configure']
    .filter((hook) => hook in type.prototype)
    .map((hook) => {
      const fix =
        hook === 'configure'
          ? 'List middleware under "middleware" in @App, or use @UseMiddleware.'
          : `Move it to a class under providers, as ${RENAMED[hook] ?? hook}.`;
      return deadHook(type, hook, message, fix);
    });
}

function deadHook(type: Class, hook: string, message: string, fix: string): BootProblem {
  return { code: 'TENON_DEAD_HOOK', at: `${type.name}.${hook}`, message, fix };
}
