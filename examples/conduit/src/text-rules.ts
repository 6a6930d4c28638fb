import { ValidateBy, type ValidationOptions } from 'class-validator';

export const BLANK = "can't be blank";
export const INVALID = 'is invalid';

interface TextOptions extends ValidationOptions {
  min?: number;
  max: number;
  mayBeBlank?: boolean;
}

/** PostgreSQL refuses NUL, and no database keeps half of a surrogate pair. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && !/\p{Surrogate}/u.test(text);
}

/** Text that every database stores as it is. A value gets one message: that of its first fault. */
export function IsText({ min = 0, max, mayBeBlank = false, ...options }: TextOptions): PropertyDecorator {
  const faultOf = (value: unknown): string | undefined => {
    if (value == null) return BLANK;
    if (typeof value !== 'string') return 'must be text';
    if (!mayBeBlank && value.trim() === '') return BLANK;
    if (value.length > max) return `is too long (maximum is ${max} characters)`;
    if (min > 0 && Array.from(value).length < min) return `is too short (minimum is ${min} characters)`;
    return isStorable(value) ? undefined : INVALID;
  };
  const validator = {
    validate: (value: unknown) => faultOf(value) === undefined,
    defaultMessage: ({ value }: { value?: unknown } = {}) =>
      (options.each && Array.isArray(value) ? value : [value]).map(faultOf).find(Boolean)!,
  };
  return ValidateBy({ name: 'isText', validator }, options);
}
