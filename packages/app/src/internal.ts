export { isApp } from './app-decorator.js';
export { Application, createApp } from './application.js';
export { compileApp, type CompiledApp, type CreateAppOptions } from './compile-app.js';
