import { Injectable } from 'tenonjs';

/** What one reader thinks of an author, from 1 to 5 stars. */
export interface Rating {
  readonly id: number;
  readonly authorId: number;
  readonly stars: number;
}

@Injectable()
export class RatingStore {
  private readonly ratings: Rating[] = [
    { id: 1, authorId: 1, stars: 5 },
    { id: 2, authorId: 1, stars: 4 },
    { id: 3, authorId: 2, stars: 5 },
    { id: 4, authorId: 3, stars: 3 },
    { id: 5, authorId: 3, stars: 5 },
  ];

  async ofAuthors(authorIds: readonly number[]): Promise<Rating[]> {
    return this.ratings.filter((rating) => authorIds.includes(rating.authorId));
  }
}
