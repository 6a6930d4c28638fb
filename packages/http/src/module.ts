import { FeatureModule, type ModuleImport, type Scope } from '#core';
import { HttpContext } from './context.js';
import { healthController } from './features/health.js';
import { RequestFeatures } from './features/request-features.js';
import { APP_PIPELINE, HTTP_OPTIONS, type HttpOptions, type PipelineOptions } from './options.js';
import { StreamKeeper } from './output/stream-keeper.js';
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
  extensions: [RouteCompiler, StreamKeeper, RequestFeatures],
})
export class HttpModule {
  static configure(options: HttpOptions, pipeline: PipelineOptions): ModuleImport {
    return {
      imports: [HttpModule],
      controllers: options.health ? [healthController(options.health === true ? {} : options.health)] : [],
      providers: [
        { provide: HTTP_OPTIONS, useValue: options },
        { provide: APP_PIPELINE, useValue: pipeline },
      ],
    };
  }
}
