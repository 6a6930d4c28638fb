import { lineage, type Class } from '#core';
import { copyTransformations, transformedProperties } from './transformer-metadata.js';
import { copyValidations, markPartial, readValidations } from './validator-metadata.js';

/** A DTO whose fields may all be left out. One that is not sent stays absent: no default is filled in. */
export function PartialType<T extends object>(source: Class<T>): new () => Partial<T> {
  const derived = derive(`Partial${source.name}`, source, () => true, class {});
  for (const name of readValidations(source).keys()) markPartial(derived, name);
  return derived;
}

/** A DTO with only these fields of another, with their rules and defaults. */
export function PickType<T extends object, K extends keyof T>(
  source: Class<T>,
  keys: readonly K[],
): new () => Pick<T, K> {
  return subset(`Pick${source.name}`, source, (name) => keys.includes(name as K));
}

/** A DTO with all but these fields of another, with their rules and defaults. */
export function OmitType<T extends object, K extends keyof T>(
  source: Class<T>,
  keys: readonly K[],
): new () => Omit<T, K> {
  return subset(`Omit${source.name}`, source, (name) => !keys.includes(name as K));
}

type Keeps = (property: string) => boolean;

function subset<T>(name: string, source: Class<object>, keeps: Keeps): new () => T {
  class Subset {
    constructor() {
      // Built anew each time, so that instances never share a default such as [].
      for (const [key, value] of Object.entries(new source())) {
        if (value !== undefined && keeps(key)) (this as Record<string, unknown>)[key] = value;
      }
    }
  }
  return derive(name, source, keeps, Subset) as new () => T;
}

function derive(name: string, source: Class, keeps: Keeps, derived: new () => object): new () => object {
  Object.defineProperty(derived, 'name', { value: name });
  copyValidations(source, derived, keeps);
  copyTransformations(source, derived, keeps);
  for (const property of [...readValidations(derived).keys(), ...transformedProperties(derived)]) {
    const type: unknown = Reflect.getMetadata('design:type', source.prototype, property);
    Reflect.defineMetadata('design:type', type, derived.prototype, property);
  }
  for (const { prototype } of lineage(source).reverse()) {
    for (const [key, member] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (key !== 'constructor' && keeps(key)) Object.defineProperty(derived.prototype, key, member);
    }
  }
  return derived;
}
