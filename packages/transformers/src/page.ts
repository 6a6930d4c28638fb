/** What a client needs to ask for other pages. Which fields it has is up to you. */
export interface PageMeta {
  total?: number;
  page?: number;
  perPage?: number;
  lastPage?: number;
  [field: string]: unknown;
}

/** One page of a longer list. It is sent as `{ data, meta }`. */
export class Page<T> {
  constructor(
    readonly items: readonly T[],
    readonly meta: PageMeta,
  ) {}

  toJSON(): { data: readonly T[]; meta: PageMeta } {
    return { data: this.items, meta: this.meta };
  }
}
