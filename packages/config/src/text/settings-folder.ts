import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { BootReport } from '#core';
import { decodeText, EncodingError } from './decode-text.js';

/** Reads an app's settings files. What cannot be read goes to the report. */
export class SettingsFolder {
  constructor(
    readonly root: string,
    private readonly report: BootReport,
  ) {}

  /** The names in a subfolder, which need not exist. */
  list(folder: string): string[] {
    try {
      return readdirSync(path.resolve(this.root, folder)).sort();
    } catch (error) {
      this.#failed(folder, error, ['ENOENT', 'ENOTDIR']);
      return [];
    }
  }

  /** The text of a file, with `\n` ending each line. */
  read(file: string, { optional = false } = {}): string | undefined {
    try {
      return decodeText(readFileSync(path.resolve(this.root, file))).replace(/\r+\n|\r/g, '\n');
    } catch (error) {
      // A folder named .env is a Python environment, not a mistake.
      this.#failed(file, error, optional ? ['ENOENT', 'EISDIR'] : []);
      return undefined;
    }
  }

  #failed(at: string, error: unknown, harmless: (string | undefined)[]): void {
    const { code, message } = error as NodeJS.ErrnoException;
    if (error instanceof EncodingError) {
      this.report.add({ code: 'TENON_CONFIG_ENCODING', at, message: `${message}.`, fix: 'Save the file as UTF-8.' });
    } else if (!harmless.includes(code)) {
      const fix = 'Check that the path is right and that this user may read it.';
      this.report.add({ code: 'TENON_CONFIG_UNREADABLE', at, message: `It cannot be read (${message}).`, fix });
    }
  }
}
