import { Injectable, Transformer } from 'tenonjs';
import type { Rating } from './rating.store.js';

@Injectable()
export class RatingTransformer extends Transformer<Rating> {
  transform({ id, stars }: Rating) {
    return { id, stars };
  }
}
