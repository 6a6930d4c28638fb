export { Auth } from './auth.js';
export { Abilities, CurrentUser, Owners, Public } from './guards/decorators.js';
export { AuthGuard, OptionalAuthGuard } from './guards/guards.js';
export { Hasher } from './hasher.js';
export { AuthModule } from './module.js';
export type { AuthOptions, OwnerStore } from './options.js';
export type { AccessToken, OwnerId } from './tokens/access-token.js';
export { Tokens, type CreateTokenOptions, type NewToken } from './tokens/tokens.js';
