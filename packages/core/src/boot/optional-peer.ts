import { BootError } from './boot-error.js';

/** Loads an optional peer dependency. A missing one is a boot error that gives the install line, with `version` if no other will do. */
export async function loadPeer<T>(
  name: string,
  neededBy: string,
  load: () => Promise<T>,
  version?: string,
): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (!code?.endsWith('MODULE_NOT_FOUND') || !message.includes(`'${name}'`)) throw cause;
    throw new BootError([
      {
        code: 'TENON_MISSING_PACKAGE',
        at: neededBy,
        message: `The package "${name}" is not installed.`,
        fix: `npm install ${name}${version ? `@${version}` : ''}`,
      },
    ]);
  }
}
