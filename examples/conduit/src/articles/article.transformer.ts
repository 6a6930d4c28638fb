import { Injectable, TransformContext, Transformer } from 'tenonjs';
import { ProfileLoader } from '../profiles/profile.loader.js';
import { ProfileTransformer } from '../profiles/profile.transformer.js';
import { TagsLoader } from '../tags/tags.loader.js';
import type { ListedArticle } from './article-lists.js';
import { FavoritesLoader } from './favorites.loader.js';

@Injectable()
export class ArticleTransformer extends Transformer<ListedArticle> {
  override defaultIncludes = ['author'];

  async transform(article: ListedArticle, ctx: TransformContext) {
    const { id, slug, title, description, body } = article;
    const [tagList, favorites] = await Promise.all([ctx.load(TagsLoader, id), ctx.load(FavoritesLoader, id)]);
    return {
      slug,
      title,
      description,
      body,
      tagList,
      createdAt: article.created_at,
      updatedAt: article.updated_at,
      favorited: favorites?.byViewer ?? false,
      favoritesCount: favorites?.count ?? 0,
    };
  }

  async includeAuthor(article: ListedArticle, ctx: TransformContext) {
    return this.item(await ctx.load(ProfileLoader, article.author_id), ProfileTransformer);
  }
}
