/** A column of a table or view, with its type in TypeScript. */
export interface Column {
  readonly table: string;
  readonly name: string;
  /** Of a value that is read, apart from null. */
  readonly type: string;
  readonly nullable: boolean;
  /** Whether the database fills it in: when an insert leaves it out, or always. */
  readonly filled: 'default' | 'always' | undefined;
}

export const BIG_INTEGER = 'number | bigint';

/** Read as parsed JSON, and written as its text. */
export const JSON_VALUE = 'JsonValue';

/** A string literal of TypeScript. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'");
  return `'${escaped.replace(/[\u2028\u2029]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16)}`)}'`;
}

export function unionOf(labels: readonly string[]): string {
  return labels.map(quote).join(' | ') || 'never';
}

/** The type that goes with the first pattern to match. */
export function typeFrom(types: readonly (readonly [RegExp, string])[], declared: string): string | undefined {
  return types.find(([pattern]) => pattern.test(declared))?.[1];
}
