import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';

/** Bytes that cannot be read as text: their charset is unknown, or they break its rules. */
export class EncodingError extends Error {
  override readonly name = 'EncodingError';

  constructor(
    readonly reason: 'unsupported' | 'invalid',
    message: string,
  ) {
    super(message);
  }
}

/** Decodes by the byte-order mark, else the declared charset, else as UTF-16 if it looks so, else as strict UTF-8. */
export function decodeText(bytes: Buffer, charset?: string): string {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return decodeUtf8(bytes.subarray(3));

  const declared = charset?.trim().toLowerCase();
  // The label "utf-16" leaves the byte order open.
  const label = markOf(bytes) ?? (declared && declared !== 'utf-16' ? declared : (sniff(bytes) ?? declared));
  return !label || label === 'utf-8' ? decodeUtf8(bytes) : decodeAs(label, bytes);
}

function markOf(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32' : 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return bytes[0] === 0 && bytes[1] === 0 && bytes[2] === 0xfe && bytes[3] === 0xff ? 'utf-32' : undefined;
}

/** In UTF-16, each ASCII character has a zero byte, always on the same side. */
function sniff(bytes: Buffer): string | undefined {
  const side = bytes[0] === 0 ? 0 : bytes[1] === 0 ? 1 : undefined;
  if (side === undefined || bytes.length < 2) return undefined;
  if (bytes.length >= 4 && bytes[1] === 0 && bytes[2] === 0 && (bytes[0] === 0) !== (bytes[3] === 0)) return 'utf-32';

  const units = Math.min(bytes.length >> 1, 512);
  let ascii = 0;
  for (let at = 0; at < units * 2; at += 2) if (bytes[at + side] === 0 && bytes[at + 1 - side] !== 0) ascii++;
  if (ascii * 4 < units) return undefined;
  return side === 0 ? 'utf-16be' : 'utf-16le';
}

function decodeUtf8(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  // Decoding replaces the first bad byte, so that is where a round trip first differs.
  const repaired = Buffer.from(bytes.toString());
  let line = 1;
  for (let at = 0; at < bytes.length && bytes[at] === repaired[at]; at++) if (bytes[at] === 0x0a) line++;
  const message = `The text is not valid UTF-8 on line ${line}: it may be in another encoding, such as Windows-1252`;
  throw new EncodingError('invalid', message);
}

function decodeAs(label: string, bytes: Buffer): string {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(label, { fatal: true });
  } catch {
    throw new EncodingError('unsupported', `The encoding ${JSON.stringify(label.slice(0, 40))} is not supported`);
  }
  try {
    // In a single call, Node 20 reads Windows-1252 as Latin-1 and so loses €, “ and ”. Its streaming path is right.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new EncodingError('invalid', `The text is not valid ${decoder.encoding.toUpperCase()}`);
  }
}
