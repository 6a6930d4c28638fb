import { decodeText } from '#config';
import { BuiltIn } from '#core';
import { HttpError } from '../errors/http-error.js';
import { HttpSettings } from '../options.js';
import type { Step } from '../pipeline/roles.js';
import type { BodyPlan } from './body-plan.js';
import { readBytes } from './bytes.js';
import { hasBody, NO_CONTENT } from './content.js';
import { parseJson } from './json.js';

/** Reads and parses bodies, as late as possible: after guards and interceptors, just before the handler. */
@BuiltIn()
export class BodyReader {
  constructor(private readonly settings: HttpSettings) {}

  before(handler: Step, plan: BodyPlan): Step {
    if (plan.needs.size === 0) return handler;
    return (ctx) => {
      const { request } = ctx;
      if (request.content !== NO_CONTENT || !hasBody(request.raw)) return handler(ctx);
      if (!/^application\/json\b/i.test(request.header('content-type') ?? '')) {
        if (plan.needs.has('fields')) throw new HttpError(415, 'This route reads application/json');
        return handler(ctx);
      }
      return readBytes(request.raw, plan.limit).then((bytes) => {
        request.content = { value: parseJson(decodeText(bytes), this.settings.maxDepth), isText: false };
        return handler(ctx);
      });
    };
  }
}
