export interface Book {
  readonly id: number;
  readonly title: string;
  readonly authorId: number;
  readonly year: number;
  readonly priceCents: number;
  readonly stock: number;
}
