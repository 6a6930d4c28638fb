import { inspect } from 'node:util';

/** Errors whose message says all. Known by name, so that printing one loads none of their packages. */
const EXPLAINED = ['CommandError', 'BootError', 'MigrationError', 'DatabaseUnavailableError'];

/** What to print for an error: a stack only for one that Tenon cannot explain. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error) || !EXPLAINED.includes(error.name)) return inspect(error);
  const lines = [error.message.trimEnd()];
  if (error.name === 'BootError' && error.cause !== undefined) lines.push('', `Cause: ${describeCause(error.cause)}`);
  return lines.join('\n');
}

/** Ends the process once its output is written, whatever handles the app's modules have left open. */
export async function exit(): Promise<never> {
  for (const stream of [process.stdout, process.stderr]) await new Promise((written) => stream.write('', written));
  process.exit();
}

export function exitWith(error: unknown): Promise<never> {
  console.error(describeError(error));
  process.exitCode = 1;
  return exit();
}

function describeCause(cause: unknown): string {
  if (!(cause instanceof Error)) return inspect(cause);
  const places = [...(cause.stack ?? '').matchAll(/^ +at (?:.*? \(|async )?(.+:\d+):\d+\)?$/gm)].map(
    (match) => match[1]!,
  );
  const place = places.find((file) => file.startsWith(process.cwd()) && !file.includes('node_modules'));
  return `${cause.name}: ${cause.message}${place ? ` (${place})` : ''}`;
}
