import type { MaybePromise } from '#core';
import type { Packet } from './packet.js';

/** Something for every node to act on. */
export type Entry =
  | { readonly kind: 'publish'; readonly channel: string; readonly packet: Packet }
  | { readonly kind: 'send'; readonly client: string; readonly packet: Packet }
  | { readonly kind: 'close'; readonly client: string };

/** A place in the log. The epoch changes whenever the numbering starts over. */
export interface Position {
  readonly epoch: string;
  readonly sequence: number;
}

/** A node's end of the log. */
export interface LogReader {
  /** How far it has read. */
  readonly position: Position;
  /** The channels that have subscribers on this node. */
  readonly channels: Iterable<string>;
  count(channel: string): number;
  /** Reading starts, or goes on, after this position, and whatever lies before it is unknown. */
  restart(position: Position): void;
  /** The next entry. Sequence numbers only grow. */
  receive(entry: Entry, sequence: number, at: number): void;
}

/** One ordered list of entries that all nodes append to and read. It also sums their subscriber counts. */
export interface ChannelLog {
  /** Whether some entry of this node's has yet to reach its reader. */
  readonly busy: boolean;
  open(): MaybePromise<void>;
  append(entry: Entry): MaybePromise<void>;
  /** Settles once the reader has had every entry that was appended before the call. */
  catchUp(): MaybePromise<void>;
  subscribersChanged(channel: string): void;
  /** A channel's subscribers on the other nodes. */
  countElsewhere(channel: string): MaybePromise<number>;
  close(): MaybePromise<void>;
}
