/** A migration that cannot be read or run. The message names the file and the cause. */
export class MigrationError extends Error {
  override readonly name = 'MigrationError';
}
