import { HttpContext, Injectable, type Guard } from 'tenonjs';
import { Auth } from 'tenonjs/auth';
import { forbidden } from '../errors/conduit-error.js';
import type { User } from '../users/user.store.js';
import { ArticleStore } from './article.store.js';

/** Admits the author of the article at `:slug`. It goes after `AuthGuard`. */
@Injectable()
export class ArticleAuthorGuard implements Guard {
  constructor(private readonly articles: ArticleStore) {}

  async canActivate(ctx: HttpContext) {
    const article = await this.articles.get(ctx.request.params.slug!);
    if (article.author_id !== ctx.get<Auth<User>>(Auth).user?.id) throw forbidden('article');
    return true;
  }
}
