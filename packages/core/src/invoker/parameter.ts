import { Annotation } from '../annotation.js';
import type { Reader } from '../injector/readers.js';
import type { Scope } from '../injector/scope.js';
import type { Parameter } from '../injector/signature.js';

/** Plans, at boot, how a decorated parameter is read. `host` is what the method serves: a route, a job and so on. */
export type ParameterPlanner<S extends Scope = Scope> = (parameter: Parameter, host: unknown) => Reader<S>;

export const planners = new Annotation<{ index: number; plan: ParameterPlanner }>();

/** Makes a parameter decorator that the invoker understands. */
export function defineParameter<S extends Scope>(plan: ParameterPlanner<S>): ParameterDecorator {
  return (target, member, index) => planners.add(target, member, { index, plan: plan as ParameterPlanner });
}
