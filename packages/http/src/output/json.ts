/** `JSON.stringify`, with a BigInt written as a string so that no digit is lost. */
export function toJson(value: unknown): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value);
  } catch (error) {
    // A replacer makes serialising several times slower, so it is the second try.
    if (!(error instanceof TypeError)) throw error;
    text = JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? item.toString() : item));
  }
  if (text === undefined) throw new TypeError(`A value of type ${typeof value} cannot be sent as JSON`);
  return text;
}
