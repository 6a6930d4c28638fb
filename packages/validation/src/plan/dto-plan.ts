import type { Class } from '#core';
import type { PropertyDescription } from '../description/description.js';
import type { Read } from './read.js';
import type { Verify } from './rule.js';
import type { Run } from './run.js';

type Fields = Record<string, unknown>;

/** One property, compiled. */
export interface Field {
  read: Read;
  /** Reads from an instance of the DTO, whose values have been transformed before. */
  reread: Read;
  verify: Verify;
}

interface Slot extends Field {
  name: string;
  key: string;
  excluded: boolean;
  /** `@Expose` with `@Transform` computes a value even if none was sent. */
  computed: boolean;
  /** Every object seems to have a key such as `constructor`. */
  shadowed: boolean;
}

/**
 * How to check one DTO class. It takes two passes, `build` and then `verify`, because a rule may look at any other
 * part of the finished object.
 */
export class DtoPlan {
  readonly #slots: Slot[] = [];
  readonly #keys = new Set<string>();

  constructor(
    readonly type: Class,
    private readonly rejectsUnknown: boolean,
  ) {}

  /** Properties are added after construction, so that a DTO can refer to its own plan. */
  add(
    { name, key, excluded, exposed, partial, transforms }: PropertyDescription,
    { read, reread, verify }: Field,
  ): void {
    const computed = exposed && !partial && transforms.length > 0;
    this.#slots.push({ name, key, excluded, computed, shadowed: key in Object.prototype, read, reread, verify });
    if (!excluded) this.#keys.add(key);
  }

  /** Makes an instance from the declared keys of the input. `tag` is a further key that is not unknown. */
  build(input: Fields, run: Run, tag?: string): object {
    const instance = new this.type() as Fields;
    if (!run.descend()) return instance;
    const { path } = run;
    const merged = path.length === 0 && typeof run.origins === 'function';
    const again = input.constructor === this.type;

    for (const slot of this.#slots) {
      const key = again ? slot.name : slot.key;
      const sent = slot.shadowed && !Object.hasOwn(input, key) ? undefined : input[key];
      if (slot.excluded || (sent === undefined && !slot.computed)) continue;
      path.push(slot.key);
      if (merged) run.text = run.originOf(path).text;
      const value = (again ? slot.reread : slot.read)(sent, run, input, instance);
      path.pop();
      if (value !== undefined) instance[slot.name] = value;
    }
    if (this.rejectsUnknown && !again) this.#rejectUnknown(input, run, tag);
    return instance;
  }

  verify(instance: Fields, run: Run): void {
    if (!run.descend()) return;
    for (const slot of this.#slots) {
      run.path.push(slot.key);
      slot.verify(instance[slot.name], instance, run);
      run.path.pop();
      if (run.stopped) return;
    }
  }

  #rejectUnknown(input: Fields, run: Run, tag?: string): void {
    for (const key of Object.keys(input)) {
      if (run.stopped) return;
      if (this.#keys.has(key) || key === tag) continue;
      const path = [...run.path, key];
      // The route chose the names of its path parameters, not the client.
      if (run.originOf(path).in !== 'path')
        run.fail('whitelistValidation', `property ${key} should not exist`, [], path);
    }
  }
}
