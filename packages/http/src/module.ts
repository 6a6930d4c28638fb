import { FeatureModule, type ModuleImport, type Scope } from '#core';
import { HttpContext } from './context.js';
import { APP_PIPELINE, HTTP_OPTIONS, type HttpOptions, type PipelineOptions } from './options.js';
import { HttpRequest } from './request.js';
import { HttpResponse } from './response.js';
import { RouteCompiler } from './routing/route-compiler.js';
import { HttpServer } from './server/http-server.js';

const contextOf = (scope: Scope) => (scope instanceof HttpContext ? scope : undefined);

@FeatureModule({
  providers: [
    { provide: HttpContext, fromScope: contextOf },
    { provide: HttpRequest, fromScope: (scope) => contextOf(scope)?.request },
    { provide: HttpResponse, fromScope: (scope) => contextOf(scope)?.response },
    HttpServer,
  ],
  extensions: [RouteCompiler],
})
export class HttpModule {
  static configure(options: HttpOptions, pipeline: PipelineOptions): ModuleImport {
    return {
      imports: [HttpModule],
      providers: [
        { provide: HTTP_OPTIONS, useValue: options },
        { provide: APP_PIPELINE, useValue: pipeline },
      ],
    };
  }
}
