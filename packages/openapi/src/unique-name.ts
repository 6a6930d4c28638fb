/** The name if it is free, else the first free one of `name2`, `name3`, … */
export function uniqueName(name: string, taken: { has(name: string): boolean }): string {
  let candidate = name;
  for (let number = 2; taken.has(candidate); number++) candidate = `${name}${number}`;
  return candidate;
}

/** Keeps to the characters that OpenAPI allows in the name of a component. */
export function componentName(name: string): string {
  return name.replace(/[^\w.-]/g, '_');
}
