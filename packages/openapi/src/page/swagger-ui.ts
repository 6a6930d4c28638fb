import { createRequire } from 'node:module';
import path from 'node:path';
import { BuiltIn, Inject, loadPeer, type Extension } from '#core';
import { OPENAPI_OPTIONS, type OpenApiOptions } from '../options.js';

/** Finds the installed Swagger UI at boot. None of its code runs on the server. */
@BuiltIn()
export class SwaggerUi implements Extension {
  folder = '';

  constructor(@Inject(OPENAPI_OPTIONS) private readonly options: OpenApiOptions) {}

  async compile(): Promise<void> {
    if (this.options.page === false) return;
    const locate = async () => createRequire(import.meta.url).resolve('swagger-ui-dist');
    this.folder = path.dirname(await loadPeer('swagger-ui-dist', "OpenApiModule's page", locate));
  }
}
