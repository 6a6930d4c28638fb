import { Injectable } from 'tenonjs';
import { Auth, Hasher, Tokens } from 'tenonjs/auth';
import { ConduitError } from '../errors/conduit-error.js';
import type { LogIn, SignUp, UpdateUser } from './user.dto.js';
import { UserStore, type User } from './user.store.js';

/** A user with the token that they are signed in by. */
export type Account = User & { token: string };

@Injectable()
export class Accounts {
  constructor(
    private readonly users: UserStore,
    private readonly hasher: Hasher,
    private readonly tokens: Tokens,
  ) {}

  async signUp({ username, email, password }: SignUp): Promise<Account> {
    const password_hash = await this.hasher.hash(password);
    return this.#signIn(await this.users.add({ username, email, password_hash, bio: null, image: null }));
  }

  async logIn({ email, password }: LogIn): Promise<Account> {
    const user = await this.users.findByEmail(email);
    // An unknown email is verified too, so that it takes as long as a wrong password.
    const matches = await this.hasher.verify(password, user?.password_hash);
    if (!user || !matches) throw new ConduitError(401, { credentials: ['invalid'] });
    return this.#signIn(user);
  }

  /** A new password signs the user out everywhere else. */
  async update(auth: Auth<User>, { password, ...fields }: UpdateUser): Promise<Account> {
    const password_hash = password && (await this.hasher.hash(password));
    const user = await this.users.update(auth.user!.id, { ...fields, password_hash });
    if (password) await this.tokens.revokeAll('user', user.id, { except: auth.token!.id });
    return { ...user, token: auth.plainText! };
  }

  async #signIn(user: User): Promise<Account> {
    const { plainText } = await this.tokens.create('user', user.id);
    return { ...user, token: plainText };
  }
}
