import 'reflect-metadata';
import { BootError } from './boot/boot-error.js';
import { lineage, type AbstractClass } from './class.js';

/** A decorator for a class or one of its methods. */
export type ClassOrMethodDecorator = ClassDecorator & MethodDecorator;

type Member = string | symbol | undefined;

/** One kind of fact that decorators record on classes and their methods, for boot to read. */
export class Annotation<T> {
  readonly #records = new WeakMap<object, Map<Member, T[]>>();

  /** A decorator that records the values. Stacked decorators read top to bottom. */
  decorator(...values: T[]): ClassOrMethodDecorator {
    return (target: object, member?: Member) => this.add(target, member, ...values);
  }

  /** Records values from inside a decorator, given the decorator's first two arguments. */
  add(target: object, member: Member, ...values: T[]): void {
    if (typeof member === 'object') throw standardDecorators();
    const type = typeof target === 'function' ? target : target.constructor;
    const members = this.#records.get(type) ?? new Map<Member, T[]>();
    this.#records.set(type, members.set(member, [...values, ...(members.get(member) ?? [])]));
  }

  /** What is recorded on the class or method itself. */
  own(type: AbstractClass, member?: Member): readonly T[] {
    return this.#records.get(type)?.get(member) ?? [];
  }

  /** What the nearest class in the lineage that records anything records. */
  nearest(type: AbstractClass, member?: Member): readonly T[] {
    const owner = lineage(type).find((ancestor) => this.own(ancestor, member).length > 0);
    return owner ? this.own(owner, member) : [];
  }

  /** What the whole lineage records, base class first. */
  all(type: AbstractClass, member?: Member): readonly T[] {
    return lineage(type)
      .reverse()
      .flatMap((ancestor) => this.own(ancestor, member));
  }

  /** Each record on each method, inherited ones too. A subclass's records on a method replace its base's. */
  methods(type: AbstractClass): [method: string, value: T][] {
    const found = new Map(
      lineage(type)
        .reverse()
        .flatMap((ancestor) => [...(this.#records.get(ancestor) ?? [])]),
    );
    return [...found].flatMap(([member, values]) =>
      typeof member === 'string' ? values.map((value): [string, T] => [member, value]) : [],
    );
  }
}

function standardDecorators(): BootError {
  return new BootError([
    {
      code: 'TENON_NO_METADATA',
      at: 'tsconfig.json',
      message: 'Decorators were compiled as standard ECMAScript decorators, which carry no types.',
      fix: 'Set "experimentalDecorators" and "emitDecoratorMetadata" to true.',
    },
  ]);
}
