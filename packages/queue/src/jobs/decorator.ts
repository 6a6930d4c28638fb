import { Annotation, Injectable } from '#core';
import type { QueuedListenerOptions } from '#events';
import type { Shape } from '#validation';

/** How a job is run. */
export interface JobOptions extends QueuedListenerOptions {
  /** A DTO class or a schema, which the payload is checked against at dispatch. */
  payload?: Shape;
}

/** What `@Job` marks. Parameters after these two come from the injector, once one of them has a decorator. */
export interface JobHandler {
  handle(payload: never, ...rest: never[]): unknown;
}

export const jobDeclarations = new Annotation<{ name: string; options: JobOptions }>();

/** Marks a class whose `handle` method runs jobs. They are stored under this name, so keep it when you rename the class. */
export function Job(name: string, options: JobOptions = {}): ClassDecorator {
  return (target) => {
    Injectable()(target);
    jobDeclarations.add(target, undefined, { name, options });
  };
}
