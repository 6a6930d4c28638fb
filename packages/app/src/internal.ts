export { Application, createApp } from './application.js';
export { compileApp, type CreateAppOptions } from './compile-app.js';
