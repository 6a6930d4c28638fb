import type { Class } from '#core';
import type { RouteInput } from '#http';
import { describeParameter, isSchema, type Shape, type ValidationOptions } from '#validation';
import type { JsonSchema } from '../document-types.js';
import { fieldsOf, objectOf, type Field } from './combine.js';
import { Components } from './components.js';
import { dtoFields, type Usage } from './dto.js';
import { valueSchema, type Refer, type Tag } from './property.js';
import { standardSchema } from './standard-schema.js';

/** Turns what input is checked against into JSON Schema, for one document. */
export class Schemas {
  readonly components = new Components();

  constructor(private readonly validation: ValidationOptions) {}

  /** The schema of a whole body. */
  of(shape: Shape, usage: Usage): JsonSchema {
    if (isSchema(shape)) return standardSchema(shape, !!usage.output, this.components);
    return Array.isArray(shape) ? { type: 'array', items: this.#dto(shape[0], usage) } : this.#dto(shape, usage);
  }

  /** The named values that an input reads, as text or as JSON holds them. */
  fields({ name, type, shape, options }: RouteInput, asText: boolean): Field[] {
    if (name !== undefined) {
      const described = describeParameter(name, type, options);
      const schema = described ? valueSchema(described, this.#refer({})) : {};
      return [{ name, schema, required: !!options.required }];
    }
    if (isSchema(shape)) return fieldsOf(this.components.resolve(this.of(shape, options)));
    return typeof shape === 'function' ? dtoFields(shape, options, this.#refer(options), asText) : [];
  }

  #refer(usage: Usage): Refer {
    return (type, tag) => this.#dto(type, usage, tag);
  }

  #dto(type: Class, usage: Usage, tag?: Tag): JsonSchema {
    const { groups = [], output = false, unknownKeys = this.validation.unknownKeys } = usage;
    const closed = !output && unknownKeys === 'reject';
    const name = type.name || 'Dto';
    const suffix = groups.map((group) => group.charAt(0).toUpperCase() + group.slice(1)).join('');
    const wishes = [name + suffix, name + suffix + (output ? 'Response' : 'Input')];

    return this.components.define(type, JSON.stringify([groups, output, closed, tag]), wishes, () => {
      const fields = dtoFields(type, usage, this.#refer(usage));
      if (tag) fields.push({ name: tag[0], schema: { const: tag[1] }, required: true });
      return { ...objectOf(fields), ...(closed && { additionalProperties: false }) };
    });
  }
}
