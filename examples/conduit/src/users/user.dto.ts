import { Transform } from 'class-transformer';
import { IsEmail, IsOptional } from 'class-validator';
import { PartialType } from 'tenonjs';
import { INVALID, IsText } from '../text-rules.js';

const Trim = () => Transform(({ value }) => (typeof value === 'string' ? value.trim() : value));
const EmptyAsNull = () => Transform(({ value }) => (value === '' ? null : value));

export class SignUp {
  @Trim() @IsText({ max: 100 }) username!: string;

  @Trim()
  @IsEmail({}, { message: INVALID, validateIf: (_, email) => Boolean(email) })
  @IsText({ max: 254 })
  email!: string;

  // The hasher has the lower limit, and refuses more than 72 bytes with a 422.
  @IsText({ min: 8, max: 1000 }) password!: string;
}

export class LogIn {
  @IsText({ max: 254 }) email!: string;
  @IsText({ max: 1000 }) password!: string;
}

export class UpdateUser extends PartialType(SignUp) {
  @EmptyAsNull() @IsOptional() @IsText({ max: 10_000, mayBeBlank: true }) bio?: string | null;
  @EmptyAsNull() @IsOptional() @IsText({ max: 10_000, mayBeBlank: true }) image?: string | null;
}
