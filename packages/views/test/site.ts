import { Controller, Get } from 'tenonjs';
import { Render, Views, ViewsModule } from 'tenonjs/views';
import { temporaryFolder } from '../../../test/support/folder.js';
import { serve } from '../../../test/support/serve.js';

/** An app whose `views` folder holds these files. */
export async function openSite(files, options = {}, app = {}, start = {}) {
  const root = temporaryFolder(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`views/${name}`, text])),
  );
  const site = await serve({ imports: [ViewsModule.configure(options)], ...app }, { root, ...start });
  return { ...site, root, views: site.app.get(Views) };
}

/** A controller that renders `page` at `/`. */
export function pageController(handler = (): unknown => ({})) {
  @Controller()
  class Pages {
    @Get() @Render('page') show() {
      return handler();
    }
  }
  return Pages;
}
