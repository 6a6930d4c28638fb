export type Table = Record<string, unknown>;

export function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && [null, Object.prototype].includes(Object.getPrototypeOf(value));
}

/** Follows a dotted path through own keys. */
export function valueAt(root: unknown, path: string): unknown {
  let value = root;
  for (const key of path.split('.')) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Table)[key];
  }
  return value;
}

/** A copy of the table with a value merged in at a dotted path. */
export function mergeAt(table: Table, path: string, value: unknown): Table {
  const nested = path.split('.').reduceRight((inner, key) => ({ [key]: inner }), value);
  return merge(table, nested) as Table;
}

/** Tables merge key by key, and into a list by index. Anything else replaces what was there. */
function merge(base: unknown, over: unknown): unknown {
  if (!isTable(over)) return over;
  const entries = new Map(isTable(base) || Array.isArray(base) ? Object.entries(base) : []);
  for (const [key, value] of Object.entries(over)) entries.set(key, merge(entries.get(key), value));
  const merged = Object.fromEntries(entries);
  return Array.isArray(base) && Object.keys(over).every((key) => /^\d+$/.test(key)) ? Object.values(merged) : merged;
}

/** A copy in which each value that is neither a table nor a list has been through `change`. */
export function mapLeaves(
  value: unknown,
  change: (leaf: unknown, path: string[]) => unknown,
  path: string[] = [],
): unknown {
  const descend = (inner: unknown, key: string | number) => mapLeaves(inner, change, [...path, String(key)]);
  if (Array.isArray(value)) return value.map(descend);
  if (!isTable(value)) return change(value, path);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, descend(inner, key)]));
}
