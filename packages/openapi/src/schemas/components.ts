import { isDeepStrictEqual } from 'node:util';
import type { JsonSchema } from '../document-types.js';
import { componentName, uniqueName } from '../unique-name.js';

const PREFIX = '#/components/schemas/';

/** The named schemas of one document. */
export class Components {
  readonly #schemas = new Map<string, JsonSchema>();
  /** By what it was made from, and then by how that is used, the name of each schema. */
  readonly #names = new Map<unknown, Map<string, string>>();

  /** Refers to the schema of `source`, built on first use under the first free name. `build` may refer back to it. */
  define(source: unknown, variant: string, wishes: string[], build: () => JsonSchema): JsonSchema {
    const variants = this.#names.get(source) ?? new Map<string, string>();
    this.#names.set(source, variants);
    if (!variants.has(variant)) {
      const siblings = [...variants.values()];
      const names = wishes.map(componentName);
      const free = siblings.length > 0 ? names.find((wish) => !this.#schemas.has(wish)) : undefined;
      const name = free ?? uniqueName(names[0]!, this.#schemas);
      variants.set(variant, name);
      this.#schemas.set(name, {});

      const schema = build();
      const twin = siblings.find((sibling) => isDeepStrictEqual(this.#schemas.get(sibling), schema));
      if (twin) this.#schemas.delete(name);
      else this.#schemas.set(name, schema);
      variants.set(variant, twin ?? name);
    }
    return { $ref: PREFIX + variants.get(variant)! };
  }

  /** What a reference stands for. Any other schema is returned as it is. */
  resolve(schema: JsonSchema): JsonSchema {
    return (schema.$ref && this.#schemas.get(schema.$ref.slice(PREFIX.length))) || schema;
  }

  toRecord(): Record<string, JsonSchema> {
    return Object.fromEntries([...this.#schemas].sort(([a], [b]) => (a < b ? -1 : 1)));
  }
}
