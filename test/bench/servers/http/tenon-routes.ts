import {
  Body,
  Controller,
  Get,
  HttpContext,
  HttpRequest,
  Injectable,
  Loader,
  Param,
  Post,
  Query,
  TransformContext,
  Transformer,
  TransformWith,
  UseGuards,
  UseInterceptors,
  type Guard,
  type Interceptor,
  type Next,
} from 'tenonjs';
import { books, findAuthors, receiptOf, type Author, type Book } from './data.js';
import { Order } from './order.js';

@Injectable()
class KeyGuard implements Guard {
  canActivate(ctx: HttpContext) {
    return ctx.request.header('x-key') === 'open';
  }
}

@Injectable()
class Envelope implements Interceptor {
  async intercept(_ctx: HttpContext, next: Next) {
    return { data: await next() };
  }
}

@Injectable({ scope: 'request' })
class Viewer {
  readonly name: string | undefined;

  constructor(request: HttpRequest) {
    this.name = request.header('x-user');
  }
}

@Injectable()
class AuthorLoader extends Loader<number, Author> {
  loadMany(ids: readonly number[]) {
    return findAuthors(ids);
  }
}

@Injectable()
class AuthorTransformer extends Transformer<Author> {
  transform({ id, name }: Author) {
    return { id, name };
  }
}

@Injectable()
class BookTransformer extends Transformer<Book> {
  override availableIncludes = ['author'];

  transform({ id, title, price }: Book) {
    return { id, title, price };
  }

  async includeAuthor(book: Book, ctx: TransformContext) {
    return this.item(await ctx.load(AuthorLoader, book.authorId), AuthorTransformer);
  }
}

@Controller()
export class Routes {
  @Get('/hello')
  hello() {
    return { hello: 'world' };
  }

  @Get('/users/:id')
  @UseGuards(KeyGuard)
  @UseInterceptors(Envelope)
  user(@Param('id') id: number, @Query('fields') fields: string) {
    return { id, fields };
  }

  @Post('/orders')
  order(@Body() order: Order) {
    return receiptOf(order);
  }

  @Get('/me')
  me(viewer: Viewer) {
    return { name: viewer.name };
  }

  @Get('/books')
  @TransformWith(BookTransformer)
  books() {
    return books;
  }
}
