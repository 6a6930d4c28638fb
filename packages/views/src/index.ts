export { ViewsModule } from './module.js';
export type { ViewFilter, ViewsOptions } from './options.js';
export { Render } from './render.js';
export { TemplateError } from './template-error.js';
export { Views, type RenderOptions } from './views.js';
