import { expect, test } from 'vitest';
import { decodeText } from '#config';
import { utf16be } from './app-folder.js';

const TEXT = '{"name":"Zoë 日本 😀"}';

test.each([
  ['plain UTF-8', Buffer.from(TEXT), undefined],
  ['declared UTF-8', Buffer.from(TEXT), ' UTF8 '],
  ['a UTF-8 mark against the charset', Buffer.from(`\ufeff${TEXT}`), 'latin1'],
  ['a UTF-16 mark against the charset', utf16be(`\ufeff${TEXT}`), 'utf-8'],
  ['unmarked UTF-16LE', Buffer.from(TEXT, 'utf16le'), undefined],
  ['unmarked UTF-16BE', utf16be(TEXT), undefined],
  ['big-endian text labelled utf-16', utf16be(TEXT), 'UTF-16'],
])('decodes %s', (_name, bytes, charset) => {
  expect(decodeText(bytes, charset)).toBe(TEXT);
});

test.each(['windows-1252', 'ISO-8859-1', 'latin1'])('%s has the euro sign and curly quotes', (charset) => {
  expect(decodeText(Buffer.from([0x80, 0x93, 0xe9, 0x94]), charset)).toBe('€“é”');
});

test.each(['', '1', 'a\0 stray zero in ordinary text', '\ufffd'])('keeps %j as it is', (text) => {
  expect(decodeText(Buffer.from(text))).toBe(text);
});

test.each([
  [Buffer.from('a\nb\ncafé\n', 'latin1'), undefined, 'invalid', /UTF-8 on line 3.*Windows-1252/],
  [Buffer.from('abc', 'utf16le').subarray(0, 5), undefined, 'invalid', /UTF-16LE/],
  [Buffer.from('a'), 'klingon', 'unsupported', /klingon/],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), undefined, 'unsupported', /utf-32/],
  [Buffer.from([0x61, 0, 0, 0]), undefined, 'unsupported', /utf-32/],
])('names the cause of refusal %#', (bytes, charset, reason, message) => {
  expect(() => decodeText(bytes, charset)).toThrow(
    expect.objectContaining({ name: 'EncodingError', reason, message: expect.stringMatching(message) }),
  );
});
