import { Injectable, Loader } from 'tenonjs';
import { RatingStore, type Rating } from './rating.store.js';

/** Fetches the ratings of many authors in one call, by author id. */
@Injectable()
export class RatingsLoader extends Loader<number, Rating[]> {
  constructor(private readonly ratings: RatingStore) {
    super();
  }

  async loadMany(authorIds: readonly number[]): Promise<Map<number, Rating[]>> {
    const byAuthor = new Map(authorIds.map((id): [number, Rating[]] => [id, []]));
    for (const rating of await this.ratings.ofAuthors(authorIds)) byAuthor.get(rating.authorId)?.push(rating);
    return byAuthor;
  }
}
