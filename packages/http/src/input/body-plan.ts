/**
 * What a parameter needs of the body:
 * - `fields`: JSON or a form, and any other type is refused
 * - `optional`: JSON or a form, and any other type is left unread
 */
export type BodyNeed = 'fields' | 'optional';

/** What a route's parameters ask of the body. A route that asks for nothing never reads it. */
export class BodyPlan {
  readonly needs = new Set<BodyNeed>();

  constructor(public limit: number) {}

  want(need: BodyNeed): void {
    this.needs.add(need);
  }
}
