import { createRequire } from 'node:module';

/** Gives a dependency when it is first called. Most apps need few of them, and each one slows the start. */
export function onFirstUse<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= createRequire(import.meta.url)(name) as T);
}
