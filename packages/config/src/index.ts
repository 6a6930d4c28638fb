export { Configuration } from './configuration.js';
export { Environment } from './env/environment.js';
export { loadConfig, loadEnvFile, type ConfigSources } from './load-config.js';
export { Config } from './sections/sections.js';
export { decodeText, EncodingError } from './text/decode-text.js';
