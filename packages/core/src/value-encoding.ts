const VERSION = 1;
const MAX_DEPTH = 128;

/** Marks an object that stands for a type which JSON lacks: `{ "$": type, "v": value }`. */
const TAG = '$';

/** Turns a value into text that keeps its types: the format's version, a colon, and JSON. */
export function encodeValue(value: unknown, name = 'The value'): string {
  return `${VERSION}:${JSON.stringify(new Flattener(name).flatten(value))}`;
}

/** Thrown for text that a later release wrote. */
export class NewerFormatError extends Error {
  override readonly name = 'NewerFormatError';

  constructor(what: string, found: number, known: number) {
    super(`${what} has format version ${found}, and this release of Tenon knows up to ${known}. Upgrade Tenon.`);
  }
}

export function decodeValue(text: string): unknown {
  const version = Number(/^([1-9]\d*):/.exec(text)?.[1]);
  if (version > VERSION) throw new NewerFormatError('The stored value', version, VERSION);
  if (version !== VERSION) throw new SyntaxError('The stored value does not start with a format version');
  const json: unknown = JSON.parse(text.slice(2));
  return text.includes(`"${TAG}"`) ? revive(json, 0) : json;
}

const tagged = (type: string, v?: unknown) => ({ [TAG]: type, v });

class Flattener {
  readonly #ancestors: object[] = [];
  readonly #keys: (string | number)[] = [];

  constructor(private readonly name: string) {}

  flatten(value: unknown): unknown {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (Object.is(value, -0)) return tagged('number', '-0');
    if (typeof value === 'number') return Number.isFinite(value) ? value : tagged('number', String(value));
    if (typeof value === 'bigint') return tagged('bigint', value.toString());
    if (value === undefined) return tagged('undefined');
    if (typeof value !== 'object') this.#refuse(`a ${typeof value}`);

    if (this.#ancestors.includes(value)) this.#refuse('a cycle');
    if (this.#ancestors.push(value) > MAX_DEPTH) this.#refuse(`more than ${MAX_DEPTH} levels`);
    const flat = this.#object(value);
    this.#ancestors.pop();
    return flat;
  }

  #object(value: object): unknown {
    if (Array.isArray(value)) return Array.from(value, (item, index) => this.#at(index, item));
    if (value instanceof Date) return tagged('date', value.toJSON());
    if (value instanceof Map) return tagged('map', this.#object([...value]));
    if (value instanceof Set) return tagged('set', this.#object([...value]));
    if (value instanceof Uint8Array) {
      return tagged(Buffer.isBuffer(value) ? 'buffer' : 'bytes', Buffer.from(value).toString('base64'));
    }
    if ('toJSON' in value && typeof value.toJSON === 'function') return this.flatten(value.toJSON());
    // An Error, a RegExp or a Promise would arrive as an empty object.
    const kind = Object.prototype.toString.call(value);
    if (kind !== '[object Object]') this.#refuse(`an object of the type ${kind.slice('[object '.length, -1)}`);

    const fields = value as Record<string, unknown>;
    if (Object.hasOwn(fields, TAG) || Object.hasOwn(fields, '__proto__')) {
      return tagged('object', this.#object(Object.entries(fields)));
    }
    const flat: Record<string, unknown> = {};
    for (const key of Object.keys(fields)) flat[key] = this.#at(key, fields[key]);
    return flat;
  }

  #at(key: string | number, value: unknown): unknown {
    this.#keys.push(key);
    const flat = this.flatten(value);
    this.#keys.pop();
    return flat;
  }

  #refuse(what: string): never {
    const place = this.#keys.length > 0 ? ` at ${this.#keys.slice(0, 12).join('.')}` : '';
    throw new TypeError(`${this.name} cannot be stored: it holds ${what}${place}`);
  }
}

function revive(json: unknown, depth: number): unknown {
  if (typeof json !== 'object' || json === null) return json;
  // A level of the value is at most three levels of its JSON.
  if (depth > MAX_DEPTH * 3) throw new SyntaxError('The stored value is nested too deeply');
  const fields = json as Record<string, unknown>;
  for (const key of Object.keys(fields)) fields[key] = revive(fields[key], depth + 1);
  if (!Object.hasOwn(fields, TAG)) return json;

  const { [TAG]: type, v } = fields;
  if (type === 'undefined') return undefined;
  if (type === 'date') return new Date(typeof v === 'string' ? v : NaN);
  if (typeof v === 'string') {
    if (type === 'number') return Number(v);
    if (type === 'bigint') return BigInt(v);
    if (type === 'buffer') return Buffer.from(v, 'base64');
    if (type === 'bytes') return new Uint8Array(Buffer.from(v, 'base64'));
  } else if (Array.isArray(v)) {
    if (type === 'set') return new Set(v);
    if (type === 'map' && v.every(Array.isArray)) return new Map(v as [unknown, unknown][]);
    if (type === 'object' && v.every(Array.isArray)) return Object.fromEntries(v as [string, unknown][]);
  }
  throw new SyntaxError('The stored value holds a type that is not known');
}
