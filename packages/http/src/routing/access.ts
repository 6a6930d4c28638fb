/** Who may call a route. Guards and decorators state it at boot, for tools such as API descriptions to read. */
export interface RouteAccess {
  /** `'optional'` lets a caller without credentials through; `'public'` looks at none. */
  readonly authentication: 'required' | 'optional' | 'public';
  /** The schemes that the `Authorization` header may use, such as `Bearer`. */
  readonly schemes: readonly string[];
  /** The query parameter that may stand in for that header. */
  readonly queryParameter?: string;
  /** The credentials need each of these. */
  readonly abilities: readonly string[];
  /** The kinds of caller that are accepted. */
  readonly owners: readonly string[];
}
