import { Controller, Get, HttpContext, type AppOptions, type CreateAppOptions } from 'tenonjs';
import { serve } from './serve.js';

/** Boots an app whose one route, `GET /`, answers with what `handle` returns. */
export function serveHandler(handle: (ctx: HttpContext) => unknown, app: AppOptions = {}, start?: CreateAppOptions) {
  @Controller()
  class Subject {
    @Get() run(ctx: HttpContext) {
      return handle(ctx);
    }
  }
  return serve({ ...app, controllers: [Subject] }, start);
}
