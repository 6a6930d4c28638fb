import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Controller, Get, HttpRequest, Param } from 'tenonjs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/folder.js';
import { rawSocket } from '../../../test/support/raw-socket.js';
import { bootProblems, serve } from '../../../test/support/serve.js';

async function ask(url: string, target: string) {
  const { socket, closed } = await rawSocket(url);
  socket.write(`GET ${target} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n`);
  return closed;
}

test.for([
  ['/books?a=/b', '/books'],
  ['/books#top', '/books'],
  ['HTTP://shop.example:80/books?a=1', '/books'],
  ['http://shop.example?a=/b', '/'],
])('the path of %s is the one that was routed', async ([target, path]) => {
  @Controller()
  class Books {
    @Get('/') @Get('/books') show(request: HttpRequest) {
      return request.path;
    }
  }
  const { url } = await serve({ controllers: [Books] });
  expect((await ask(url, target)).split('\r\n\r\n')[1]).toBe(path);
});

test('a static folder is found by a whole URL', async () => {
  const root = temporaryFolder();
  mkdirSync(join(root, 'help'));
  writeFileSync(join(root, 'help/index.html'), 'Help');
  const { url } = await serve({ http: { static: root } });
  expect(await ask(url, 'http://shop.example/help?a=1')).toContain('\r\nlocation: /help/?a=1\r\n');
  expect(await ask(url, 'http://shop.example/help/')).toMatch(/Help$/);
});

test.for(['/:id::cancel', '/:user@:host', '/:größe'])(
  'the router would misread %s, so boot refuses it',
  async (path) => {
    @Controller()
    class Jobs {
      @Get(path) show() {}
    }
    expect(await bootProblems({ controllers: [Jobs] })).toMatchObject([
      { code: 'TENON_BAD_PATH', message: expect.stringContaining("A parameter's name") },
    ]);
  },
);

test('other text may follow a parameter that has a pattern, a dot or a hyphen', async () => {
  @Controller()
  class Jobs {
    @Get('/jobs/:id(\\w+)::cancel') @Get('/logs/:id.txt') @Get('/runs/:id-:attempt') show(@Param('id') id: string) {
      return id;
    }
  }
  const { http } = await serve({ controllers: [Jobs] });
  for (const path of ['/jobs/7:cancel', '/logs/7.txt', '/runs/7-2']) await http.get(path).expect(200, '7');
});
