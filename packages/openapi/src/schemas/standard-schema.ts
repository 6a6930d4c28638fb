import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { JsonSchema } from '../document-types.js';
import type { Components } from './components.js';

/** Keywords that hold data, where a key named `$ref` is no reference, and those that hold schemas under any name. */
const DATA = /^(const|default|enum|examples?)$/;
const NAMED = /^(properties|patternProperties|dependentSchemas)$/;

/** The JSON Schema that a library offers for its schema, with its definitions moved to the document's components. */
export function standardSchema(shape: StandardSchemaV1, output: boolean, components: Components): JsonSchema {
  const side = output ? 'output' : 'input';
  const { $schema: _, $defs = {}, ...root } = convert(shape, side);
  const definitions = $defs as Record<string, JsonSchema>;
  const suffix = output ? 'Response' : 'Input';

  const refer = (pointer: string): unknown => {
    const key = pointer.replace('#/$defs/', '').replaceAll('~1', '/').replaceAll('~0', '~');
    const target = pointer === '#' ? root : definitions[key];
    if (!target) return pointer;
    const isAnonymous = pointer === '#' || key.startsWith('__');
    const name = isAnonymous ? 'Schema' : key;
    // A named definition that refers to no other is the same wherever it turns up, so schemas share it.
    const text = JSON.stringify(target);
    const [source, variant] = isAnonymous || text.includes('"$ref"') ? [shape, `${side} ${pointer}`] : [key, text];
    return components.define(source, variant, [name, name + suffix], () => relink(target) as JsonSchema).$ref;
  };

  const relink = (node: unknown, isNamed = false): unknown => {
    if (Array.isArray(node)) return node.map((item) => relink(item));
    if (typeof node !== 'object' || node === null) return node;
    const entries = Object.entries(node).map(([key, value]: [string, unknown]) => {
      if (isNamed) return [key, relink(value)];
      if (key === '$ref') return [key, refer(String(value))];
      return [key, DATA.test(key) ? value : relink(value, NAMED.test(key))];
    });
    return Object.fromEntries(entries);
  };

  return relink(JSON.stringify([root, definitions]).includes('"$ref":"#"') ? { $ref: '#' } : root) as JsonSchema;
}

function convert(shape: StandardSchemaV1, side: 'input' | 'output'): JsonSchema {
  const { jsonSchema, vendor } = shape['~standard'] as StandardSchemaV1.Props & Partial<StandardJSONSchemaV1.Props>;
  if (!jsonSchema) return { description: `Checked by a ${vendor} schema, which offers no JSON Schema.` };
  try {
    const libraryOptions = vendor === 'zod' ? { unrepresentable: 'any', override: zodDates } : undefined;
    return jsonSchema[side]({ target: 'draft-2020-12', libraryOptions });
  } catch (error) {
    return { description: `Checked by a ${vendor} schema that has no JSON Schema: ${(error as Error).message}` };
  }
}

function zodDates({ zodSchema, jsonSchema }: { zodSchema: { type?: string }; jsonSchema: JsonSchema }): void {
  if (zodSchema.type === 'date') Object.assign(jsonSchema, { type: 'string', format: 'date-time' });
}
