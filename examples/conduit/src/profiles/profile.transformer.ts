import { Injectable, TransformContext, Transformer } from 'tenonjs';
import { FollowingLoader } from './following.loader.js';
import type { Profile } from './profile.loader.js';

@Injectable()
export class ProfileTransformer extends Transformer<Profile> {
  async transform({ id, username, bio, image }: Profile, ctx: TransformContext) {
    return { username, bio, image, following: (await ctx.load(FollowingLoader, id)) ?? false };
  }
}
