import type * as Bcrypt from '@node-rs/bcrypt';
import { Environment } from '#config';
import { BootError, BuiltIn, onFirstUse } from '#core';
import { ValidationError } from '#validation';

const bcrypt = onFirstUse<typeof Bcrypt>('@node-rs/bcrypt');

const MAX_BYTES = 72;
const HASH = /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53}$/;

/** Hashes passwords with bcrypt, off the event loop. `BCRYPT_ROUNDS` sets the cost. */
@BuiltIn()
export class Hasher {
  readonly #rounds: number;

  /** @internal */
  constructor(env: Environment) {
    this.#rounds = env.number('BCRYPT_ROUNDS', 12);
    if (Number.isInteger(this.#rounds) && this.#rounds >= 4 && this.#rounds <= 31) return;
    const message = 'BCRYPT_ROUNDS must be a whole number from 4 to 31.';
    const fix = 'Use 12, or 4 in tests. Each step doubles the time.';
    throw new BootError([{ code: 'TENON_BAD_VARIABLE', at: 'BCRYPT_ROUNDS', message, fix }]);
  }

  /** Rejects with a `ValidationError` for `field`, a 422, if bcrypt could not take the whole password. */
  async hash(password: string, field = 'password'): Promise<string> {
    const flaw = flawIn(password);
    if (flaw)
      throw new ValidationError([{ in: 'body', path: field, rule: flaw.rule, message: `${field} ${flaw.text}` }]);
    // One algorithm under two labels, of which PHP recognises only this one as bcrypt.
    return (await bcrypt().hash(password, this.#rounds)).replace('$2b$', () => '$2y$');
  }

  /** With no hash, as for an unknown user, it is false after as much work as a wrong password takes. */
  async verify(password: string, hash: string | null | undefined): Promise<boolean> {
    if (hash && HASH.test(hash) && !flawIn(password)) return bcrypt().verify(password, hash);
    await bcrypt().hash('', this.#rounds);
    return false;
  }

  /** True if the hash was not made by bcrypt at today's cost. */
  needsRehash(hash: string): boolean {
    return Number(HASH.exec(hash)?.[1]) !== this.#rounds;
  }
}

/** Each of these would let two different passwords share a hash. */
function flawIn(password: unknown): { rule: string; text: string } | undefined {
  if (typeof password !== 'string') return { rule: 'isString', text: 'must be a string' };
  if (Buffer.byteLength(password) > MAX_BYTES) {
    return { rule: 'maxBytes', text: `must be at most ${MAX_BYTES} bytes long` };
  }
  if (password.includes('\0') || /\p{Surrogate}/u.test(password)) {
    return { rule: 'isText', text: 'must not contain a NUL character or half a surrogate pair' };
  }
  return undefined;
}
