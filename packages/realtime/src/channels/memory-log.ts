import { randomBytes } from 'node:crypto';
import type { ChannelLog, Entry, LogReader } from './log.js';

/** The log of a single process, where appending is reading. */
export class MemoryLog implements ChannelLog {
  readonly busy = false;
  #sequence = 0;

  constructor(private readonly reader: LogReader) {
    reader.restart({ epoch: randomBytes(6).toString('hex'), sequence: 0 });
  }

  append(entry: Entry): void {
    this.reader.receive(entry, ++this.#sequence, Date.now());
  }

  countElsewhere(): number {
    return 0;
  }

  open(): void {}
  catchUp(): void {}
  subscribersChanged(): void {}
  close(): void {}
}
