import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { loadConfig, type ConfigSources } from '#config';
import { BootError, Kernel, type Provider } from '#core';

export type Files = Record<string, string | Buffer>;
type Options = ConfigSources & { providers?: Provider[]; overrides?: Provider[] };

/** Writes the files to a folder of their own and compiles an app on it. */
export async function bootWith(files: Files, { providers, overrides, ...sources }: Options = {}) {
  const root = mkdtempSync(path.join(tmpdir(), 'tenon-config-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), content);
  }
  const kernel = new Kernel();
  const { environment, module } = loadConfig({ root, ...sources }, kernel.report);
  await kernel.compile([module, { providers }], overrides);
  return { root, environment, injector: kernel.injector };
}

/** The report of an app that must not start. */
export async function refusal(files: Files, options?: Options): Promise<BootError> {
  const error = await bootWith(files, options).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(BootError);
  return error as BootError;
}

export const utf16be = (text: string) => Buffer.from(text, 'utf16le').swap16();

/** The ways in which editors save the same text. */
export const SAVED_AS: [string, (text: string) => string | Buffer][] = [
  ['UTF-8', (text) => text],
  ['UTF-8 with a BOM', (text) => `\ufeff${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16LE with a BOM', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE with a BOM', (text) => utf16be(`\ufeff${text}`)],
  ['UTF-16LE', (text) => Buffer.from(text, 'utf16le')],
  ['UTF-16BE', utf16be],
];
