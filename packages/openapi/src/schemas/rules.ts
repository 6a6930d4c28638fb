import type { RuleDescription } from '#validation';
import type { JsonSchema } from '../document-types.js';
import { intersect } from './combine.js';

const text = (keywords?: JsonSchema): JsonSchema => ({ type: 'string', ...keywords });
const number = (keywords?: JsonSchema): JsonSchema => ({ type: 'number', ...keywords });
const list = (keywords?: JsonSchema): JsonSchema => ({ type: 'array', ...keywords });
const literally = (part: string) => part.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');

/** JSON Schema has no flags, and reads every pattern as Unicode. */
function patternOf(pattern: RegExp | string, modifiers?: string): JsonSchema | undefined {
  try {
    const { source, flags } = typeof pattern === 'string' ? new RegExp(pattern, modifiers) : pattern;
    return /[imsy]/.test(flags) ? undefined : text({ pattern: new RegExp(source, 'u').source });
  } catch {
    return undefined;
  }
}

/** What each of class-validator's rules means, given its arguments. Undefined where JSON Schema cannot say it. */
const KEYWORDS: Readonly<Record<string, (...constraints: never[]) => JsonSchema | undefined>> = {
  isDefined: () => ({ not: { type: 'null' } }),
  isEmpty: () => ({ enum: ['', null] }),
  isNotEmpty: () => ({ not: { enum: ['', null] } }),
  equals: (value: unknown) => ({ enum: [value] }),
  notEquals: (value: unknown) => ({ not: { enum: [value] } }),
  isIn: (values: unknown[]) => ({ enum: [...new Set(values)] }),
  isNotIn: (values: unknown[]) => ({ not: { enum: [...new Set(values)] } }),
  isEnum: (_: object, values: unknown[]) => ({ enum: [...new Set(values)] }),
  isBoolean: () => ({ type: 'boolean' }),
  isObject: () => ({ type: 'object' }),
  isNotEmptyObject: () => ({ type: 'object', minProperties: 1 }),

  isNumber: () => number(),
  isInt: () => ({ type: 'integer' }),
  min: (minimum: number) => number({ minimum }),
  max: (maximum: number) => number({ maximum }),
  isPositive: () => number({ exclusiveMinimum: 0 }),
  isNegative: () => number({ exclusiveMaximum: 0 }),
  isDivisibleBy: (multipleOf: number) => number({ multipleOf }),

  isString: () => text(),
  minLength: (minLength: number) => text({ minLength }),
  maxLength: (maxLength: number) => text({ maxLength }),
  isLength: (minLength: number, maxLength?: number) => text({ minLength, maxLength }),
  matches: patternOf,
  contains: (part: string) => text({ pattern: literally(part) }),
  notContains: (part: string) => text({ not: text({ pattern: literally(part) }) }),
  isAlpha: (locale?: string) => (locale ? undefined : text({ pattern: '^[A-Za-z]+$' })),
  isAlphanumeric: (locale?: string) => (locale ? undefined : text({ pattern: '^[A-Za-z0-9]+$' })),
  isNumberString: (options?: object) => (options ? undefined : text({ pattern: '^[+-]?([0-9]*\\.)?[0-9]+$' })),
  isBooleanString: () => text({ enum: ['true', 'false', '1', '0'] }),
  isEmail: () => text({ format: 'email' }),
  isUrl: () => text({ format: 'uri' }),
  isUuid: () => text({ format: 'uuid' }),
  isFqdn: () => text({ format: 'hostname' }),
  isIp: (version?: string | number) => (version ? text({ format: `ipv${version}` }) : undefined),
  isBase64: () => text({ contentEncoding: 'base64' }),
  isJson: () => text({ contentMediaType: 'application/json' }),
  isDate: () => text({ format: 'date-time' }),
  isDateString: () => text({ format: 'date-time' }),
  isIso8601: () => text({ format: 'date-time' }),
  isRFC3339: () => text({ format: 'date-time' }),

  isArray: () => list(),
  arrayNotEmpty: () => list({ minItems: 1 }),
  arrayMinSize: (minItems: number) => list({ minItems }),
  arrayMaxSize: (maxItems: number) => list({ maxItems }),
  arrayUnique: (identifier?: unknown) => (identifier ? undefined : list({ uniqueItems: true })),
  arrayContains: (values: unknown[]) => intersect(values.map((value) => list({ contains: { enum: [value] } }))),
  arrayNotContains: (values: unknown[]) => list({ not: list({ contains: { enum: values } }) }),
};

/** Adds rules to a type. Those that JSON Schema cannot state, or that apply only at times, are named in `x-rules`. */
export function withRules(base: JsonSchema, rules: readonly RuleDescription[]): JsonSchema {
  const stated = rules.map(({ name, constraints, condition }) =>
    condition || !Object.hasOwn(KEYWORDS, name) ? undefined : KEYWORDS[name]!(...((constraints ?? []) as never[])),
  );
  const parts = [base, ...stated.filter((part) => part !== undefined)];
  const type = parts.find((part) => part.type)?.type ?? (base.$ref && 'object');
  const schema = intersect(parts.map((part, index) => (type && index > 0 ? simplify(part, type) : part)));
  const unstated = rules.filter((_, index) => !stated[index]).map(({ name }) => name);
  return unstated.length > 0 ? { ...schema, 'x-rules': unstated } : schema;
}

/** Generators ignore `not`, and a known type leaves a plainer way to say "not null" and "not empty". */
function simplify(part: JsonSchema, type: string | string[]): JsonSchema {
  const refused = JSON.stringify(part.not);
  if (refused === '{"type":"null"}') return {};
  if (refused === '{"enum":["",null]}') return type === 'string' ? { minLength: 1 } : {};
  return part;
}

/** Whether a rule lets an absent value, or `null`, through. A rule of the user's is taken not to. */
export function admits({ name, constraints, condition }: RuleDescription, value: null | undefined): boolean {
  const argument: unknown = constraints?.[0];
  if (name === 'equals' || name === 'notEquals') return (argument === value) === (name === 'equals');
  if (name === 'isIn' || name === 'isNotIn') return (argument as unknown[]).includes(value) === (name === 'isIn');
  return name === 'isEmpty' || condition !== undefined;
}
