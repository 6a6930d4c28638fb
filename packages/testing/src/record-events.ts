import type { Application } from '#app';
import type { AbstractClass } from '#core';
import { Events, nameOfEvent } from '#events';

export interface RecordEventsOptions {
  /** Keeps events from their listeners: all of them, or those listed. */
  mute?: boolean | readonly (AbstractClass | string)[];
}

/** The events that an app has emitted since `recordEvents`, oldest first. */
export interface EventRecord {
  readonly all: readonly { name: string; event: unknown }[];
  of<T>(type: AbstractClass<T>): T[];
  of(name: string): unknown[];
  clear(): void;
  /** Ends the recording and the muting. */
  stop(): void;
}

/** Records what the app emits from now on. Listeners still run, unless they are muted. */
export function recordEvents(app: Application, { mute = false }: RecordEventsOptions = {}): EventRecord {
  const muted = typeof mute === 'boolean' ? [] : mute.map(nameOf);
  const all: { name: string; event: unknown }[] = [];
  const stop = app.get(Events).observe((name, event) => {
    all.push({ name, event });
    return mute !== true && !muted.includes(name);
  });
  return {
    all,
    of(type: AbstractClass | string) {
      const wanted = nameOf(type);
      return all.filter(({ name }) => name === wanted).map(({ event }) => event);
    },
    clear: () => void all.splice(0),
    stop,
  };
}

/** Throws for a class that is no event, or a test that expects none of it could never fail. */
function nameOf(type: AbstractClass | string): string {
  if (typeof type === 'string') return type;
  const name = nameOfEvent(type);
  if (name === undefined) throw new TypeError(`${type?.name} is not an event: add @Event('its.name') to it`);
  return name;
}
