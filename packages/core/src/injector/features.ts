import type { InjectionToken } from './token.js';

const features = new WeakMap<object, string>();

/** Notes which of the framework's modules provides a token, for the error of an app that has not imported it. */
export function providedBy(feature: string, token: InjectionToken): void {
  if (!features.has(token)) features.set(token, feature);
}

export function featureOf(token: unknown): string | undefined {
  return features.get(token as object);
}
