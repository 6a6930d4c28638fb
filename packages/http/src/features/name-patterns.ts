/** Tests a host or an origin against exact names, and names whose `*.` stands for one or more subdomains. */
export function matchNames(patterns: readonly string[]): (name: string) => boolean {
  const exact = new Set(patterns.filter((pattern) => !pattern.includes('*')));
  const wildcards = patterns.filter((pattern) => pattern.includes('*')).map((pattern) => pattern.split('*'));
  return (name) =>
    exact.has(name) ||
    wildcards.some(
      ([before = '', after = '']) =>
        name.startsWith(before) && name.endsWith(after) && /^[\w.-]+$/.test(name.slice(before.length, -after.length)),
    );
}
