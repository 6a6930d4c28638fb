import { isDeepStrictEqual } from 'node:util';
import type { Class } from '#core';
import { describeDto, type ShapeOptions } from '#validation';
import type { Field } from './combine.js';
import { isRequired, propertySchema, valueSchema, type Refer } from './property.js';

/** How a shape is used. One class can give several schemas. */
export interface Usage extends ShapeOptions {
  /** It is sent, not received: names are the class's own, and what has a default is always there. */
  output?: boolean;
}

/** The fields of a DTO, as JSON holds them or, with `asText`, as a query or a form does. */
export function dtoFields(type: Class, { groups, output }: Usage, refer: Refer, asText = false): Field[] {
  const [first, second] = [new type(), new type()] as Record<string, unknown>[];
  const properties = describeDto(type, groups).properties.filter(({ excluded }) => !excluded);

  return properties.map((property) => {
    const schema = (asText ? valueSchema : propertySchema)(property, refer);
    const initial = first![property.name];
    if (output) return { name: property.name, schema, required: initial !== undefined || isRequired(property) };

    // A default that is made anew for each instance, such as an id or a time, is no fact about the API.
    const isFixed = isJson(initial) && isDeepStrictEqual(initial, second![property.name]);
    const isComputed = property.exposed && property.transforms.length > 0;
    return {
      name: property.key,
      schema: isFixed ? { ...schema, default: initial } : schema,
      required: initial === undefined && !isComputed && isRequired(property),
    };
  });
}

function isJson(value: unknown): boolean {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return true;
  const isPlain = Array.isArray(value) || (typeof value === 'object' && value.constructor === Object);
  return isPlain && Object.values(value).every(isJson);
}
