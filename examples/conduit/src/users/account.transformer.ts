import { Injectable, Transformer } from 'tenonjs';
import type { Account } from './accounts.js';

@Injectable()
export class AccountTransformer extends Transformer<Account> {
  transform({ email, token, username, bio, image }: Account) {
    return { email, token, username, bio, image };
  }
}
