import { readFileSync } from 'node:fs';

/** A process's resident memory in MB, now and at its peak. */
export function residentMemory({ pid }) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const read = (field) => Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)[1]) / 1024;
  return { now: read('VmRSS'), peak: read('VmHWM') };
}
