import { expect, onTestFinished } from 'vitest';
import { BootError, Kernel, LOGGER_OPTIONS, type LoggerOptions, type ModuleImport, type Provider } from '#core';

interface Options {
  imports?: ModuleImport[];
  overrides?: Provider[];
  logger?: LoggerOptions;
}

/** Starts a kernel that is stopped with the test, and keeps what it logs. */
export async function boot(providers: Provider[], { imports = [], overrides, logger }: Options = {}) {
  const lines: string[] = [];
  const logging = {
    provide: LOGGER_OPTIONS,
    useValue: { destination: { write: (line: string) => lines.push(line) }, ...logger },
  };
  const kernel = new Kernel();
  await kernel.compile([{ imports, providers: [logging, ...providers] }], overrides);
  await kernel.start(1000);
  onTestFinished(async () => {
    await kernel.stop(1000);
  });
  const logged = () => lines.map((line) => JSON.parse(line) as Record<string, unknown>);
  return { kernel, injector: kernel.injector, lines, logged };
}

/** The report of an app that must not start. */
export async function refusal(providers: Provider[], options?: Options): Promise<BootError> {
  const error = await boot(providers, options).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(BootError);
  return error as BootError;
}
