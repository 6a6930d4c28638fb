import { BuiltIn, Inject } from '#core';
import { HttpContext } from '../context.js';
import { BadRequestError, HttpError, NotFoundError } from '../errors/http-error.js';
import { Router } from './router.js';

/** Answers the requests that no route serves. */
@BuiltIn()
export class Unmatched {
  constructor(private readonly router: Router) {}

  answer(@Inject(HttpContext) { request, response }: HttpContext): void {
    const { method, path } = request;
    try {
      decodeURI(path);
    } catch {
      throw new BadRequestError('The path holds broken percent-encoding');
    }

    const methods = this.router.methodsAt(request.url);
    if (methods.length === 0) throw new NotFoundError(`No route serves ${method} ${path}`);
    const allow = [...new Set([...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS'])].join(', ');
    if (method !== 'OPTIONS') throw new HttpError(405, `${path} does not take ${method}`, { headers: { allow } });
    response.header('allow', allow);
  }
}
