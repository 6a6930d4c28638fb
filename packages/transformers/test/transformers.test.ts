import {
  Controller,
  Get,
  HttpRequest,
  Injectable,
  Loader,
  Page,
  Param,
  Post,
  Sse,
  TransformContext,
  Transformer,
  Transformers,
  TransformWith,
} from 'tenonjs';
import { describe, expect, test } from 'vitest';
import { bootProblems, serve } from '../../../test/support/serve.js';

const books = Array.from({ length: 100 }, (_, id) => ({
  id,
  authorId: id === 99 ? 77 : id % 10,
  editorId: id % 2 ? 11 : null,
}));

@Injectable()
class Trace {
  calls = [];
}

@Injectable()
class PersonLoader extends Loader<number, object> {
  constructor(private trace: Trace) {
    super();
  }
  async loadMany(ids) {
    this.trace.calls.push(`people ${ids.length}`);
    return new Map(ids.filter((id) => id < 20).map((id) => [id, { id, name: `person ${id}`, password: 'secret' }]));
  }
}

@Injectable()
class WorksLoader extends Loader<number, object[]> {
  constructor(private trace: Trace) {
    super();
  }
  loadMany(ids) {
    this.trace.calls.push(`works ${ids.length}`);
    return new Map(ids.map((id) => [id, books.filter((book) => book.authorId === id)]));
  }
}

@Injectable()
class PersonTransformer extends Transformer<object> {
  availableIncludes = ['works'];
  async transform({ name }) {
    return { name };
  }
  async includeWorks(person, ctx: TransformContext) {
    return this.collection(await ctx.load(WorksLoader, person.id), BookTransformer);
  }
}

@Injectable()
class BookTransformer extends Transformer<object> {
  availableIncludes = ['author', 'editor', 'sales_rank'];
  defaultIncludes = ['cost'];
  transform({ id }) {
    return { id };
  }
  canInclude(name, ctx: TransformContext) {
    return name !== 'cost' || ctx.get(HttpRequest).header('x-staff') === 'yes';
  }
  includeCost() {
    return 5;
  }
  includeSalesRank(book) {
    return book.id === 0 ? undefined : 1;
  }
  includeHidden() {
    return 'hidden';
  }
  async includeAuthor(book, ctx: TransformContext) {
    return this.item(await ctx.load(PersonLoader, book.authorId), PersonTransformer);
  }
  async includeEditor(book, ctx: TransformContext) {
    return this.item(await ctx.load(PersonLoader, book.editorId), PersonTransformer);
  }
}

@Controller('/books')
class Books {
  constructor(private trace: Trace) {}
  @Get() @TransformWith(BookTransformer) async list() {
    return books;
  }
  @Get('/page') @TransformWith(BookTransformer) page() {
    return new Page(books.slice(0, 2), { total: 100 });
  }
  @Get('/plain') plain() {
    return new Page([1], { total: 1 });
  }
  @Get('/:id') @TransformWith(BookTransformer) show(@Param('id') id: number) {
    return books[id];
  }
  @Post() @TransformWith(BookTransformer) create() {
    this.trace.calls.push('create');
    return books[0];
  }
}

async function shop(options = {}) {
  const served = await serve({ controllers: [Books], ...options });
  return { ...served, calls: served.app.get(Trace).calls };
}

/** Serves one value through a transformer. */
function serveWith(type, value, options = {}) {
  @Controller()
  class One {
    @Get() @TransformWith(type) get() {
      return value;
    }
  }
  return { controllers: [One], ...options };
}

describe('shapes', () => {
  test('a row, a list, a page and nothing', async () => {
    const { http, calls } = await shop();
    await http.get('/books/1').expect(200, { id: 1 });
    await http.get('/books').expect(
      200,
      books.map(({ id }) => ({ id })),
    );
    await http.get('/books/page').expect(200, { data: [{ id: 0 }, { id: 1 }], meta: { total: 100 } });
    await http.get('/books/plain').expect(200, { data: [1], meta: { total: 1 } });
    await http.get('/books/500').expect(204);
    expect(calls).toEqual([]);
  });

  test.each(['include=author[works],editor', 'include=author.works&include=editor', 'include[]=author.works,editor'])(
    'nested includes as %s',
    async (query) => {
      const { http } = await shop();
      const works = books.filter((book) => book.authorId === 1).map(({ id }) => ({ id }));
      await http
        .get(`/books/1?${query}`)
        .expect(200, { id: 1, author: { name: 'person 1', works }, editor: { name: 'person 11' } });
    },
  );

  test('a missing relation is null, and an include that returns undefined is left out', async () => {
    const { http } = await shop();
    await http.get('/books/99?include=author.works,sales_rank').expect(200, { id: 99, author: null, sales_rank: 1 });
    await http.get('/books/0?include=editor,sales_rank').expect(200, { id: 0, editor: null });
  });

  test('a row that the transformer returns as it is stays unchanged', async () => {
    class Same extends Transformer<object> {
      defaultIncludes = ['extra'];
      transform(row) {
        return row;
      }
      includeExtra() {
        return 1;
      }
    }
    const row = { id: 1 };
    const { http } = await serve(serveWith(Same, [row, null]));
    await http.get('/').expect(200, [{ id: 1, extra: 1 }, null]);
    expect(row).toEqual({ id: 1 });
  });

  test('rows of one include may have different transformers', async () => {
    class Upper extends Transformer<string> {
      transform(text) {
        return text.toUpperCase();
      }
    }
    class Twice extends Transformer<number> {
      async transform(n) {
        return n * 2;
      }
    }
    class Mixed extends Transformer<object> {
      defaultIncludes = ['part'];
      transform() {
        return {};
      }
      includePart({ part }) {
        return typeof part === 'string' ? this.item(part, Upper) : this.collection(part, Twice);
      }
    }
    const { http } = await serve(
      serveWith(Mixed, [{ part: 'a' }, { part: new Set([1, 2]) }, { part: 'b' }, {}, { part: [3] }]),
    );
    await http.get('/').expect(200, [{ part: 'A' }, { part: [2, 4] }, { part: 'B' }, { part: [] }, { part: [6] }]);
  });
});

describe('loading', () => {
  test('each level is one call, with each key once, and nothing is kept between requests', async () => {
    const { http, calls } = await shop();
    await http.get('/books?include=author.works.author,editor').expect(200);
    expect(calls).toEqual(['people 12', 'works 10']);
    await http.get('/books/1?include=author').expect(200);
    expect(calls.at(-1)).toBe('people 1');
  });

  test('more keys than a query can bind arrive in several calls', async () => {
    const { app, calls } = await shop();
    @Injectable()
    class Named extends Transformer<number> {
      async transform(id, ctx: TransformContext) {
        return { person: await ctx.load(PersonLoader, id) };
      }
    }
    const rows = await app.get(Transformers).collection([1, ...Array(20_002).keys()].toReversed(), Named);
    expect(calls).toEqual(['people 10000', 'people 10000', 'people 2']);
    expect(rows.filter(({ person }) => person).map(({ person }) => person.id)).toEqual(
      [1, ...Array(20).keys()].toReversed(),
    );
  });

  test('a loader that fails is a 500 with the cause in the log', async () => {
    const { http, logs } = await serve(
      { controllers: [Books] },
      { overrides: [{ provide: PersonLoader, useValue: { loadMany: () => [] } }] },
    );
    await http.get('/books?include=author,editor').expect(500);
    expect(logs[0].err.message).toBe('PersonLoader.loadMany must return a Map');
  });
});

describe('refusals', () => {
  test.each(['hidden', 'constructor', '__proto__', 'author[works', 'author..works'])(
    '%s is 400 before the handler runs',
    async (include) => {
      const { http, calls } = await shop();
      const { body } = await http.post('/books').query({ include }).expect(400);
      expect(body.offered).toEqual(['author', 'editor', 'sales_rank', 'cost']);
      expect(calls).toEqual([]);
    },
  );

  test('a nested name lists what its own level offers', async () => {
    const { http } = await shop();
    const { body } = await http.get('/books/99?include=author.password').expect(400);
    expect(body.detail).toBe('"author.password" cannot be included. Offered: works');
    await http.get('/books/1?include[author]=1').expect(400);
  });

  test('an include can be refused per viewer', async () => {
    const { http } = await shop();
    await http.get('/books/1').set('x-staff', 'yes').expect(200, { id: 1, cost: 5 });
    await http.get('/books/1?include=cost').expect(403);
    await http.get('/books/1?include=author.works.cost').expect(403, /author\.works\.cost/);
  });

  test('includes that multiply stop at the limit on rows', async () => {
    const { http } = await shop({ transformers: { maxRows: 1000 } });
    await http.get('/books/1?include=author.works.author.works').expect(200);
    await http.get('/books?include=author.works.author.works').expect(400, /limit of 1000/);
  });

  test('default includes may recurse, but a loop is an error', async () => {
    class Chain extends Transformer<object> {
      defaultIncludes = ['next'];
      transform() {
        return {};
      }
      includeNext(link) {
        return this.item(link.next, Chain);
      }
    }
    const link = { next: { next: undefined } };
    const { http, logs } = await serve(serveWith(Chain, link));
    await http.get('/').expect(200, { next: { next: null } });
    link.next.next = link;
    await http.get('/').expect(500);
    expect(logs[0].err.message).toMatch(/limit of 5 levels: next\.next/);
  });
});

describe('boot', () => {
  test('an include with no method', async () => {
    class Typo extends Transformer<object> {
      availableIncludes = ['author'];
      transform() {
        return {};
      }
    }
    expect(await bootProblems(serveWith(Typo, {}))).toMatchObject([
      { code: 'TENON_MISSING_METHOD', at: 'Typo', message: expect.stringContaining('includeAuthor()') },
    ]);
  });

  test('a stream, and a limit that is no number', async () => {
    @Controller()
    class Feed {
      @Sse('/feed') @TransformWith(BookTransformer) feed() {}
    }
    expect(await bootProblems({ controllers: [Feed] })).toMatchObject([{ at: 'Feed.feed' }]);
    const [problem] = await bootProblems(serveWith(PersonTransformer, {}, { transformers: { maxDepth: 0 } }));
    expect(problem.message).toContain('transformers.maxDepth');
  });
});

test('Transformers shapes rows outside a route', async () => {
  const { app } = await serve({});
  const transformers = app.get(Transformers);
  const person = { id: 15, name: 'Ada', password: 'secret' };
  expect(await transformers.item(person, PersonTransformer)).toEqual({ name: 'Ada' });
  @Injectable()
  class Titled extends BookTransformer {
    defaultIncludes = [];
  }
  expect(await transformers.collection(new Set([books[1]]), Titled, { include: ['author', 'editor'] })).toEqual([
    { id: 1, author: { name: 'person 1' }, editor: { name: 'person 11' } },
  ]);
  await expect(transformers.item(person, PersonTransformer, { include: 'x' })).rejects.toThrow('Offered: works');
});

test('a key names the result, and a subclass can change it', async () => {
  @Injectable()
  class IdTransformer extends Transformer<{ id: number }> {
    transform({ id }) {
      return { id };
    }
  }
  @Controller('/v1')
  class Old {
    @Get('/one') @TransformWith(IdTransformer, { key: 'book' }) one() {
      return books[1];
    }
    @Get('/page') @TransformWith(IdTransformer, { key: 'books' }) async page() {
      return new Page(books.slice(0, 2), { total: 100 });
    }
    @Get('/none') @TransformWith(IdTransformer, { key: 'book' }) none() {}
  }
  @Controller('/v2')
  class New extends Old {
    @TransformWith(IdTransformer, { key: 'item' }) override one() {
      return super.one();
    }
  }
  const { http } = await serve({ controllers: [Old, New] });
  await http.get('/v1/one').expect(200, { book: { id: 1 } });
  await http.get('/v1/page').expect(200, { books: [{ id: 0 }, { id: 1 }], total: 100 });
  await http.get('/v1/none').expect(204);
  await http.get('/v2/one').expect(200, { item: { id: 1 } });
});
