import { andThen, BootError, settleAll, type MaybePromise } from '#core';
import { BadRequestError, ForbiddenError } from '#http';
import type { TransformContext } from './context.js';
import type { IncludeTree } from './include-tree.js';
import type { Transformer } from './transformer.js';

export type IncludeMethod = (value: unknown, ctx: TransformContext) => unknown;

/** `firstBook`, `first_book` and `first-book` are all served by `includeFirstBook`. */
export function methodOf(transformer: Transformer<unknown>, name: string): IncludeMethod {
  const key = name
    .split(/[_-]/)
    .reduce((start, word) => start + word.charAt(0).toUpperCase() + word.slice(1), 'include');
  const method: unknown = Reflect.get(transformer, key);
  if (typeof method === 'function') return method as IncludeMethod;
  const message = `It lists the include "${name}", but has no ${key}() method.`;
  const fix = 'Add the method, or correct the name.';
  throw new BootError([{ code: 'TENON_MISSING_METHOD', at: transformer.constructor.name, message, fix }]);
}

export function offeredBy({ availableIncludes, defaultIncludes }: Transformer<unknown>): string[] {
  return [...new Set([...availableIncludes, ...defaultIncludes])];
}

/** A 400 that says what could have been asked for. */
export function badInclude(problem: string, transformer: Transformer<unknown>): BadRequestError {
  const offered = offeredBy(transformer);
  return new BadRequestError(`${problem}. Offered: ${offered.join(', ') || 'none'}`, { extensions: { offered } });
}

/** The includes to serve at one level: the default ones and those asked for, as far as this viewer may see them. */
export function selectIncludes(
  transformer: Transformer<unknown>,
  asked: IncludeTree | undefined,
  path: string,
  ctx: TransformContext,
): MaybePromise<readonly string[]> {
  const { availableIncludes, defaultIncludes } = transformer;
  let names = defaultIncludes;
  for (const name of asked?.keys() ?? []) {
    if (defaultIncludes.includes(name)) continue;
    if (!availableIncludes.includes(name)) throw badInclude(`"${path}${name}" cannot be included`, transformer);
    names = [...names, name];
  }
  if (!transformer.canInclude) return names;

  return andThen(
    settleAll(names, (name) => transformer.canInclude!(name, ctx)),
    (verdicts) =>
      names.filter((name, index) => {
        if (!verdicts[index] && asked?.has(name)) throw new ForbiddenError(`You may not include "${path}${name}"`);
        return verdicts[index];
      }),
  );
}
