import { ValidatorConstraint, type ValidatorConstraintInterface } from 'class-validator';
import { AuthorStore } from './author.store.js';

@ValidatorConstraint({ name: 'authorExists', async: true })
export class AuthorExists implements ValidatorConstraintInterface {
  constructor(private readonly authors: AuthorStore) {}

  async validate(id: unknown): Promise<boolean> {
    return typeof id === 'number' && (await this.authors.find(id)) !== undefined;
  }

  defaultMessage(): string {
    return '$property must be the id of an author';
  }
}
