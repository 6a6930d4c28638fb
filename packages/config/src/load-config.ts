import path from 'node:path';
import { FeatureModule, type BootReport, type ModuleImport } from '#core';
import { Configuration } from './configuration.js';
import { parseEnvFile } from './env/env-file.js';
import { Environment } from './env/environment.js';
import { BROKEN_PATHS, Sections } from './sections/sections.js';
import { SettingsFolder } from './text/settings-folder.js';
import { readConfigFiles } from './toml/config-files.js';

/** Where an app's settings come from. */
export interface ConfigSources {
  /** The folder that holds `.env` and `config/`. Default: the working directory. */
  root?: string;
  /** Wins over the real environment; `undefined` unsets a variable. */
  env?: Record<string, string | undefined>;
  /** @internal For variables that nothing else sets. */
  envDefaults?: Record<string, string>;
  /** One more file, over `.env.<NODE_ENV>`. It must exist. */
  envFile?: string;
  /** Merged over the TOML files: by a path such as `'mail.port'`, or as nested objects. */
  config?: Record<string, unknown>;
}

@FeatureModule({ extensions: [Sections] })
class ConfigModule {}

/** Reads an app's settings, with mistakes going to the report. The module makes them injectable. */
export function loadConfig(
  sources: ConfigSources,
  report: BootReport,
): { environment: Environment; module: ModuleImport } {
  const folder = new SettingsFolder(path.resolve(sources.root ?? '.'), report);
  const environment = loadEnvironment(sources, folder, report);
  const { values, broken } = readConfigFiles(folder, environment, sources.config ?? {}, report);
  const providers = [
    { provide: Environment, useValue: environment },
    { provide: Configuration, useValue: new Configuration(values) },
    { provide: BROKEN_PATHS, useValue: broken },
  ];
  return { environment, module: { imports: [ConfigModule], providers } };
}

/** The variables of one env file. None, if there is no such file. */
export function loadEnvFile(root: string, file: string, report: BootReport): Map<string, string> {
  const text = new SettingsFolder(root, report).read(file, { optional: true });
  return new Map(parseEnvFile(text ?? '', file, report));
}

function loadEnvironment(sources: ConfigSources, folder: SettingsFolder, report: BootReport): Environment {
  const { env = {}, envDefaults = {}, envFile } = sources;
  const read = (file: string, optional = true) => parseEnvFile(folder.read(file, { optional }) ?? '', file, report);
  const base = read('.env');
  const top = [...(envFile ? read(envFile, false) : []), ...Object.entries(process.env), ...Object.entries(env)];

  const around = (middle: [string, string][]) => {
    const variables = new Map([...base, ...middle, ...top]);
    for (const [name, value] of Object.entries(envDefaults)) if (!variables.get(name)) variables.set(name, value);
    return new Environment(folder.root, variables);
  };
  const mode = around([]).get('NODE_ENV');
  return around(mode ? read(`.env.${mode}`) : []);
}
