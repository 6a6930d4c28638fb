import { onFirstUse } from '#core';

const contentType = onFirstUse<typeof import('content-type')>('content-type');

export const MEDIA_TYPES = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded',
  multipart: 'multipart/form-data',
  text: 'text/plain',
  xml: 'application/xml',
  binary: 'application/octet-stream',
} as const;

export type BodyKind = keyof typeof MEDIA_TYPES;

/** What a `Content-Type` header says. */
export interface MediaType {
  /** Empty if the request names none. */
  readonly name: string;
  readonly kind: BodyKind | undefined;
  readonly charset: string | undefined;
  readonly boundary: string | undefined;
}

const PLAIN_JSON: MediaType = { name: MEDIA_TYPES.json, kind: 'json', charset: undefined, boundary: undefined };

export function mediaTypeOf(header = ''): MediaType {
  switch (header) {
    case 'application/json':
    case 'application/json; charset=utf-8':
    case 'application/json; charset=UTF-8':
    case 'application/json;charset=utf-8':
    case 'application/json;charset=UTF-8':
      return PLAIN_JSON;
  }
  const { type, parameters } = contentType().parse(header);
  return { name: type, kind: kindOf(type), charset: parameters.charset || undefined, boundary: parameters.boundary };
}

function kindOf(type: string): BodyKind | undefined {
  if (type === MEDIA_TYPES.json || type.endsWith('+json')) return 'json';
  if (type === MEDIA_TYPES.form) return 'form';
  if (type === MEDIA_TYPES.multipart) return 'multipart';
  if (type === MEDIA_TYPES.xml || type === 'text/xml' || type.endsWith('+xml')) return 'xml';
  if (type === MEDIA_TYPES.binary) return 'binary';
  return type.startsWith('text/') ? 'text' : undefined;
}
