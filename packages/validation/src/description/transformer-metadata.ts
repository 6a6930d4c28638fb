// Everything that Tenon knows of class-transformer's internals.
import { createRequire } from 'node:module';
import type { TransformationType } from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage.js';
import { lineage, type Class } from '#core';
import type { Transformations } from './description.js';

const TABLES = ['_typeMetadatas', '_transformMetadatas', '_exposeMetadatas', '_excludeMetadatas'] as const;
const PLAIN_TO_CLASS = 0 as TransformationType;

/** Entries by class and property; those of the class itself are under `undefined`. */
type Tables = Record<(typeof TABLES)[number], Map<unknown, Map<string | undefined, unknown>>>;

// The package's index does not export its storage.
const { defaultMetadataStorage: storage } = createRequire(import.meta.url)('class-transformer/cjs/storage.js') as {
  defaultMetadataStorage: Pick<MetadataStorage, keyof MetadataStorage> & Tables;
};

/** The properties that have a decorator of class-transformer's. */
export function transformedProperties(type: Class): string[] {
  return lineage(type)
    .flatMap((owner) => TABLES.flatMap((table) => [...(storage[table].get(owner)?.keys() ?? [])]))
    .filter((name) => name !== undefined);
}

/** What class-transformer's decorators say about reading a property from input. */
export function readTransformations(type: Class, name: string, groups: string[] = []): Transformations {
  const inGroups = (options?: { groups?: string[] }) =>
    !options?.groups?.length || options.groups.some((group) => groups.includes(group));
  const forInput = (entry?: { options: { toPlainOnly?: boolean; toClassOnly?: boolean } }) =>
    entry !== undefined && (!entry.options.toPlainOnly || !!entry.options.toClassOnly);

  const expose = storage.findExposeMetadata(type, name);
  const exposed = forInput(expose);
  const hidden = exposed ? !inGroups(expose.options) : storage.getStrategy(type) === 'excludeAll';
  const typed = storage.findTypeMetadata(type, name);
  const options = { groups };
  return {
    key: (exposed && expose.options.name) || name,
    exposed,
    excluded: hidden || forInput(storage.findExcludeMetadata(type, name)),
    transforms: storage
      .findTransformMetadatas(type, name, PLAIN_TO_CLASS)
      .filter((entry) => inGroups(entry.options))
      .map((entry) => (value, obj) => entry.transformFn({ value, key: name, obj, type: PLAIN_TO_CLASS, options })),
    typeFunction: typed && (typed.typeFunction ?? (() => typed.reflectedType)),
    discriminator: typed?.options?.discriminator && {
      key: typed.options.discriminator.property,
      keep: !!typed.options.keepDiscriminatorProperty,
      types: new Map(typed.options.discriminator.subTypes.map((subType) => [subType.name, subType.value])),
    },
  };
}

/** Gives a derived class the decorators of some properties of its source. */
export function copyTransformations(source: Class, target: Class, keeps: (property: string) => boolean): void {
  for (const table of TABLES) {
    const copies = new Map<string | undefined, unknown>();
    for (const owner of lineage(source).reverse()) {
      for (const [name, entry] of storage[table].get(owner) ?? []) {
        if (name === undefined ? owner !== source : !keeps(name)) continue;
        // Transforms add up along the lineage, and run last to first; the other kinds replace.
        copies.set(name, Array.isArray(entry) ? entry.concat(copies.get(name) ?? []) : entry);
      }
    }
    storage[table].set(target, copies);
  }
}
