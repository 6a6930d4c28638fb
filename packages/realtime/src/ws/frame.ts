import { BuiltIn } from '#core';
import { BadRequestError, parseJson } from '#http';
import { encodingOnce, type Packet } from '../channels/packet.js';

/** What a client sent, with only its `id` checked, so that any other mistake can be answered under that id. */
export interface Frame {
  readonly event?: unknown;
  readonly data?: unknown;
  readonly id?: string | number | null;
}

export function parseFrame(bytes: Buffer, maxDepth: number): Frame {
  const frame = parseJson(bytes.toString(), maxDepth);
  if (!(frame instanceof Object) || Array.isArray(frame))
    throw new BadRequestError('A frame must be a JSON object, as in { "event": "say", "data": "hi" }');
  const { id } = frame as { id?: unknown };
  if (id == null || typeof id === 'string' || Number.isFinite(id)) return frame;
  throw new BadRequestError("A frame's id must be a string or a number");
}

/** A packet's id is left out: on a socket, an id marks an answer. */
export function toFrame({ event = 'message', text, isJson }: Packet): Buffer {
  return Buffer.from(`{"event":${JSON.stringify(event)},"data":${isJson ? text : JSON.stringify(text)}}`);
}

/** Lets all the subscribers of a message, on any gateway, share its bytes. */
@BuiltIn()
export class SharedFrames {
  readonly frameOf = encodingOnce(toFrame);
}
