import { Injectable, TransformContext, Transformer } from 'tenonjs';
import { ProfileLoader } from '../profiles/profile.loader.js';
import { ProfileTransformer } from '../profiles/profile.transformer.js';
import type { Comment } from './comment.store.js';

@Injectable()
export class CommentTransformer extends Transformer<Comment> {
  override defaultIncludes = ['author'];

  // No route changes a comment, so its two times are one.
  transform({ id, body, created_at }: Comment) {
    return { id, createdAt: created_at, updatedAt: created_at, body };
  }

  async includeAuthor(comment: Comment, ctx: TransformContext) {
    return this.item(await ctx.load(ProfileLoader, comment.author_id), ProfileTransformer);
  }
}
