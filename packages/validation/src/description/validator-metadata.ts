// Everything that Tenon knows of class-validator's internals. Only types are imported: its index is slow to load.
import type { MetadataStorage, ValidatorConstraintInterface } from 'class-validator';
import { lineage, type AbstractClass, type Class } from '#core';
import type { RuleDescription, Validations } from './description.js';

type Entry = Parameters<MetadataStorage['addValidationMetadata']>[0];
type Storage = Pick<MetadataStorage, 'addValidationMetadata' | 'getTargetValidatorConstraints'> & {
  validationMetadatas: Map<unknown, Entry[]>;
};

const CONDITION = 'conditionalValidation';
const PARTIAL = 'isPartial';

/** The first decorator to run creates the storage, so without one there is nothing to read. */
function storage(): Storage | undefined {
  return (globalThis as { classValidatorMetadataStorage?: Storage }).classValidatorMetadataStorage;
}

/** What `getTargetValidationMetadatas` returns, found without its scan of every class. */
function entriesOf(type: AbstractClass, groups: readonly string[] = []): Entry[] {
  const applies = (entry: Entry) =>
    entry.always || groups.length === 0 || entry.groups?.some((group) => groups.includes(group));
  const [own = [], ...bases] = lineage(type).map(
    (owner) => storage()?.validationMetadatas.get(owner)?.filter(applies) ?? [],
  );
  const slot = (entry: Entry) => `${entry.type} ${entry.propertyName}`;
  const replaced = new Set(own.map(slot));
  return [...own, ...bases.reverse().flatMap((entries) => entries.filter((entry) => !replaced.has(slot(entry))))];
}

/** What class-validator's decorators say of each property that has any in these groups. */
export function readValidations(type: AbstractClass, groups?: readonly string[]): Map<string, Validations> {
  const found = new Map<string, Validations>();
  const entries = entriesOf(type, groups);
  for (const entry of entries) {
    if (entry.name === PARTIAL) continue;
    const property = found.get(entry.propertyName) ?? noValidations();
    found.set(entry.propertyName, property);

    if (entry.name === 'isOptional') property.optional = true;
    else if (entry.type === CONDITION) property.conditions.push(entry.constraints[0]);
    else if (entry.type === 'nestedValidation') property.nested = { each: !!entry.each, message: entry.message };
    else if (entry.type === 'isDefined' || entry.type === 'customValidation') property.rules.push(toRule(entry));
  }
  // As in class-validator, @IsDefined speaks first.
  for (const { rules } of found.values()) rules.sort((a, b) => +(b.name === 'isDefined') - +(a.name === 'isDefined'));
  for (const { name, propertyName } of entries) {
    const property = found.get(propertyName);
    if (property && name === PARTIAL) property.partial = true;
  }
  return found;
}

/** The validations of a property that has no decorator of class-validator's. */
export function noValidations(): Validations {
  return { optional: false, partial: false, conditions: [], rules: [] };
}

function toRule(entry: Entry): RuleDescription {
  const type = entry.constraintCls as Class<ValidatorConstraintInterface>;
  const [registered] = storage()!.getTargetValidatorConstraints(type);
  // registerDecorator wraps a plain object, as every built-in rule is, in a class of this name.
  const wrapped = type?.name === 'CustomConstraint' && type.length === 0;
  return {
    name: registered?.name || entry.type,
    constraints: entry.constraints,
    each: !!entry.each,
    message: entry.message,
    condition: entry.validateIf,
    constraint: wrapped ? new type() : registered && type,
  };
}

/** Gives a derived class the rules of some properties of its source. */
export function copyValidations(source: Class, target: Class, keeps: (property: string) => boolean): void {
  for (const entry of entriesOf(source)) {
    if (keeps(entry.propertyName)) storage()!.addValidationMetadata(Object.assign({}, entry, { target }));
  }
}

/** Lets a property be left out, in a way that class-validator's own `validate` understands too. */
export function markPartial(target: Class, propertyName: string): void {
  const constraints = [(_object: object, value: unknown) => value !== undefined];
  const entry = { type: CONDITION, name: PARTIAL, target, propertyName, constraints, always: true };
  storage()?.addValidationMetadata(entry as Partial<Entry> as Entry);
}
