import type { Position } from './log.js';

export function formatEventId({ epoch, sequence }: Position): string {
  return `${epoch}-${sequence}`;
}

export function parseEventId(id: string): Position | undefined {
  const [, epoch, digits] = /^(\w{1,32})-(\d{1,15})$/.exec(id) ?? [];
  return epoch ? { epoch, sequence: Number(digits) } : undefined;
}
