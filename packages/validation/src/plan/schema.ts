import type { StandardSchemaV1 } from '@standard-schema/spec';
import { andThen } from '#core';
import type { Check } from '../types.js';
import { Run, type Limits } from './run.js';

/** Checks with a Standard Schema, which gets the input as it is and does its own conversion. */
export function compileSchema(schema: StandardSchemaV1, limits: Limits): Check {
  const standard = schema['~standard'];
  return (input, origins, scope) => {
    const run = new Run(origins, scope, limits);
    try {
      const result = standard.validate(input);
      const settled = result instanceof Promise ? result.catch((error) => overflowed(error, run)) : result;
      return andThen(settled, (outcome) => conclude(outcome, run));
    } catch (error) {
      return conclude(overflowed(error, run), run);
    }
  };
}

function conclude(result: StandardSchemaV1.Result<unknown>, run: Run): unknown {
  if (!result.issues) return run.finish(result.value);
  for (const issue of result.issues) {
    if (run.stopped) break;
    const path = Array.from(issue.path ?? [], (segment) => (typeof segment === 'object' ? segment.key : segment));
    // The standard has no name for a rule. Zod and ArkType call it code, Valibot type.
    const { code, type } = issue as { code?: unknown; type?: unknown };
    run.add([code, type].find((name) => typeof name === 'string') ?? 'schema', issue.message, path);
  }
  if (run.failures === 0) run.expected('', 'schema', 'valid');
  return run.finish(undefined);
}

/** A recursive schema follows a cycle in the input until the stack runs out. */
function overflowed(error: unknown, run: Run): StandardSchemaV1.FailureResult {
  if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
  run.tooDeep();
  return { issues: [] };
}
