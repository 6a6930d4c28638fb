import { compileApp } from '#app';
import { Body, Controller, Post, type AppOptions } from 'tenonjs';
import { buildDocument } from '#openapi';
import { expectValidDocument } from '../../../test/support/openapi.js';
import { defineApp } from '../../../test/support/serve.js';

/** The document of an app that has not started. It fails unless that is valid. */
export async function describeApp(options: AppOptions) {
  const { kernel } = await compileApp(defineApp(options));
  const document = buildDocument(kernel.injector);
  await expectValidDocument(document);
  return document;
}

/** A controller with one route, which takes this body. */
export function taking(shape, options = {}, path = '/') {
  @Controller(path)
  class Taker {
    @Post() take(@Body(shape, options) _body: unknown) {}
  }
  return Taker;
}

export const bodyOf = (document, path = '/') =>
  document.paths[path].post.requestBody.content['application/json'].schema;

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
