import { BootReport } from '../boot/boot-error.js';
import type { Class } from '../class.js';
import type { Binding } from '../injector/binding.js';
import { BuiltIn } from '../injector/decorators.js';
import { Injector } from '../injector/injector.js';
import type { PayloadHost, PayloadScope } from '../injector/payload-scope.js';
import { readArguments, type Reader } from '../injector/readers.js';
import type { Scope } from '../injector/scope.js';
import { readSignature, type Parameter } from '../injector/signature.js';
import { planners } from './parameter.js';

/** A method of a provider. */
export interface MethodRef {
  /** The class whose decorators describe the method. */
  readonly type: Class;
  /** Gives the instance to call it on. */
  readonly binding: Binding;
  readonly method: string;
}

export interface InvokerOptions<S> {
  /** Handed to parameter decorators, which check that it is a kind that they can serve. */
  host?: unknown;
  /** Claims a parameter that has no decorator, ahead of the injector. */
  supply?(parameter: Parameter): Reader<S> | undefined;
  /** The types of its parameters, should the method have no decorator at all. */
  assumed?: readonly unknown[];
}

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** Turns a method into a function of a scope. Routes, hooks, listeners and jobs are all called this way. */
@BuiltIn()
export class Invoker {
  constructor(
    private readonly injector: Injector,
    private readonly report: BootReport,
  ) {}

  compile<S extends Scope>({ type, binding, method }: MethodRef, options: InvokerOptions<S> = {}): Reader<S> {
    const { owner, parameters } = readSignature(type, method, this.report, options.assumed);
    const readers = parameters.map((parameter): Reader<S> => {
      const planner = planners.own(owner, method).find(({ index }) => index === parameter.index);
      if (!planner) return options.supply?.(parameter) ?? this.injector.dependency(parameter);
      return this.report.attempt(parameter.at, () => planner.plan(parameter, options.host)) ?? (() => undefined);
    });

    const call = (scope: S, args: unknown[]) => callMethod(binding, method, scope, args);
    return (scope) => {
      const args = readArguments(readers, scope);
      return args instanceof Promise ? args.then((ready) => call(scope, ready)) : call(scope, args);
    };
  }

  /** As `compile`, for a method that is given a payload: as its first parameter, or where it says `@Payload`. */
  compileForPayload(target: MethodRef, assumed?: readonly unknown[]): Reader<PayloadScope> {
    const host: PayloadHost = { receivesPayload: true, injector: this.injector };
    const supply = ({ index, token }: Parameter) => (index === 0 && !this.injector.has(token) ? payloadOf : undefined);
    return this.compile(target, { host, supply, assumed });
  }

  /** Binds a class that plays a role with up to two fixed arguments, such as a guard, and checks that it has the method. */
  role(type: Class, method: string, at: string): (scope: Scope, first?: unknown, second?: unknown) => unknown {
    const binding = this.injector.bindClass(type, at);
    if (binding.type && !(method in binding.type.prototype)) {
      const message = `${binding.type.name} has no ${method}() method.`;
      this.report.add({
        code: 'TENON_MISSING_METHOD',
        at,
        message,
        fix: 'Add it as a method, or check which list the class is in.',
      });
    }
    return (scope, first, second) => {
      const instance = binding.resolve(scope) as Methods | Promise<Methods>;
      if (instance instanceof Promise) return instance.then((ready) => ready[method]!(first, second));
      return instance[method]!(first, second);
    };
  }
}

const payloadOf = (scope: PayloadScope) => scope.payload;

function callMethod(binding: Binding, method: string, scope: Scope, args: unknown[]): unknown {
  const instance = binding.resolve(scope) as Methods | Promise<Methods>;
  return instance instanceof Promise ? instance.then((ready) => ready[method]!(...args)) : instance[method]!(...args);
}
