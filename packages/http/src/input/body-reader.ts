import { BuiltIn } from '#core';
import { HttpSettings } from '../options.js';
import type { Step } from '../pipeline/roles.js';
import { BodyParser } from './body-parser.js';
import type { BodyPlan } from './body-plan.js';
import { readBytes } from './bytes.js';
import { hasBody, NO_CONTENT } from './content.js';
import { parseJson } from './json.js';
import { mediaTypeOf } from './media-type.js';
import { decode } from './text.js';

/** Reads and parses bodies, as late as possible: after guards and interceptors, just before the handler. */
@BuiltIn()
export class BodyReader {
  constructor(private readonly settings: HttpSettings) {}

  before(handler: Step, plan: BodyPlan): Step {
    if (plan.needs.size === 0 && plan.files.length === 0) return handler;
    const parser = new BodyParser(plan, this.settings);
    const { maxDepth } = this.settings;

    return (ctx) => {
      const { request } = ctx;
      const { raw } = request;
      if (request.content !== NO_CONTENT || !hasBody(raw)) return handler(ctx);
      const type = mediaTypeOf(raw.headers['content-type']);
      const wasRead = raw.readableDidRead || raw.readableEnded;

      // Plain JSON is most of what an API gets, so it takes the shortest way.
      if (type.kind === 'json' && parser.takesJsonAlone && !wasRead && raw.headers['content-encoding'] === undefined) {
        return readBytes(raw, plan.limit).then((bytes) => {
          request.content = { value: parseJson(decode(bytes, type.charset), maxDepth), isText: false };
          return handler(ctx);
        });
      }

      if (!parser.takes(type)) return handler(ctx);
      return (wasRead ? parser.adopt(ctx, type) : parser.read(ctx, type)).then((content) => {
        request.content = content;
        return handler(ctx);
      });
    };
  }
}
