import { decodeValue, encodeValue } from '#core';

/** Starts a bare Buffer, which is spared base64. Any other value starts with a digit. */
const RAW = Buffer.from('b1:');

export function pack(value: unknown): Buffer {
  return Buffer.isBuffer(value) ? Buffer.concat([RAW, value]) : Buffer.from(encodeValue(value, 'The cached value'));
}

/** Makes a new copy on each call. */
export function unpack(bytes: Buffer): unknown {
  const isRaw = RAW.equals(bytes.subarray(0, RAW.length));
  return isRaw ? Buffer.from(bytes.subarray(RAW.length)) : decodeValue(bytes.toString());
}
