import { BootError, Kernel, type Provider } from '#core';
import {
  ValidationError,
  Validator,
  type Check,
  type Origin,
  type Shape,
  type ShapeOptions,
  type ValidationIssue,
} from '#validation';

export const JSON_BODY: Origin = { in: 'body', text: false };
export const QUERY: Origin = { in: 'query', text: true };

export async function boot(providers: Provider[] = []) {
  const kernel = new Kernel();
  await kernel.compile([{ providers: [Validator, ...providers] }]);
  return { injector: kernel.injector, validator: kernel.injector.get(Validator) };
}

export const { validator } = await boot();

export const fromJson = <T>(shape: Shape<T>, input: unknown, options?: ShapeOptions) =>
  validator.compile(shape, 'test', options)(input, JSON_BODY) as T;

export const fromText = <T>(shape: Shape<T>, input: unknown) => validator.compile(shape, 'test')(input, QUERY) as T;

/** The issues that a check raises; none if it passes. */
export async function issues(check: () => ReturnType<Check>): Promise<ValidationIssue[]> {
  try {
    await check();
    return [];
  } catch (error) {
    if (error instanceof ValidationError) return error.errors;
    throw error;
  }
}

/** Each issue as "path rule". */
export async function faults(check: () => unknown): Promise<string[]> {
  return (await issues(check)).map(({ path, rule }) => `${path} ${rule}`.trim());
}

export function bootProblem(compile: () => unknown): string | undefined {
  try {
    compile();
    return undefined;
  } catch (error) {
    if (error instanceof BootError) return `${error.problems[0]!.code} ${error.problems[0]!.at}`;
    throw error;
  }
}
