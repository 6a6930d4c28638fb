import type { StandardSchemaV1 } from '@standard-schema/spec';
import { BootError, type Class } from '#core';

/** True for a user's class, as opposed to `Object`, `String`, `Array`, `Date`, `Buffer` and the like. */
export function isDto(type: unknown): type is Class {
  if (typeof type !== 'function' || !type.prototype || isSchema(type)) return false;
  return (globalThis as Record<string, unknown>)[type.name] !== type;
}

/** The DTO that a parameter is declared as, if it is one. */
export function declaredDto(type: unknown, at: string): Class | undefined {
  if (type !== Function) return isDto(type) ? type : undefined;
  // What tsc records for a class that it may not refer to. Taking it for an interface would let any input through.
  const message = 'Its class was brought in with "import type", so there is nothing to check the input against.';
  throw new BootError([{ code: 'TENON_UNKNOWN_TYPE', at, message, fix: 'Import the class with a plain import.' }]);
}

/** True for any Standard Schema: Zod, Valibot, ArkType, … */
export function isSchema(value: unknown): value is StandardSchemaV1 {
  return typeof (value as Partial<StandardSchemaV1> | null | undefined)?.['~standard']?.validate === 'function';
}

/** True for an object that holds named fields, so not for an array, a `Date`, a `Map` or bytes. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return value.constructor === Object
    ? !Array.isArray(value)
    : Object.prototype.toString.call(value) === '[object Object]';
}
