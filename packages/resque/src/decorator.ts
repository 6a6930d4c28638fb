import { Annotation, Injectable } from '#core';

/** Where a Resque job comes from. */
export interface ResqueJobOptions {
  /** A queue to work, unless the module lists its own `queues`. Default: `'default'`. */
  queue?: string;
}

export const declarations = new Annotation<{ name: string; queue: string }>();

/** Marks a class whose `handle(args)` runs the Resque jobs that have this `class`. */
export function ResqueJob(name: string, { queue = 'default' }: ResqueJobOptions = {}): ClassDecorator {
  return (target) => {
    Injectable()(target);
    declarations.add(target, undefined, { name, queue });
  };
}
