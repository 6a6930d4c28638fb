import type { ViewsOptions } from '../options.js';
import { reasonOf, TemplateError } from '../template-error.js';
import { TemplateFolder } from '../template-folder.js';
import { compileTemplate, type CompiledTemplate } from './compile-template.js';
import type { Environment, Nunjucks, Template } from './library.js';

type Deliver = (error: null, template: Template) => void;

/** Runs templates, always synchronously, and knows the file and line that is running. */
export class Renderer {
  readonly env: Environment;
  readonly folder: TemplateFolder<CompiledTemplate>;
  readonly #empty: Template;
  #file = '';
  #line: number | undefined;

  constructor(
    private readonly nunjucks: Nunjucks,
    options: ViewsOptions & Required<Pick<ViewsOptions, 'root' | 'extension' | 'cache'>>,
  ) {
    // `dev` keeps the cause of an error. The two methods are what compiled templates call.
    this.env = Object.assign(new nunjucks.Environment([], { dev: true }), {
      at: (file: string, line: number, value: unknown) => {
        this.#file = file;
        this.#line = line;
        return value;
      },
      getTemplate: (name: unknown, _eager: boolean, parent: string, optional: boolean, deliver: Deliver) =>
        deliver(null, this.#nested(String(name), parent, optional)),
    });
    const compile = (source: string, file: string) => compileTemplate(nunjucks, this.env, options, source, file);
    this.folder = new TemplateFolder(options.root, options.extension, options.cache, compile);
    this.#empty = compile('', '').template;
  }

  render(name: string, data: object, escape: boolean): string {
    const found = this.folder.find(name);
    if (!found) throw new TemplateError(name, undefined, this.folder.missing(name));

    // A filter may render another template, so what is changed here is put back.
    const { opts } = this.env;
    const outer = [opts.autoescape, this.#file, this.#line] as const;
    [opts.autoescape, this.#file, this.#line] = [escape, found.file, undefined];
    try {
      return found.template.render(data);
    } catch (error) {
      throw this.#located(error);
    } finally {
      [opts.autoescape, this.#file, this.#line] = outer;
    }
  }

  #nested(name: string, parent: string, optional: boolean): Template {
    const found = this.folder.find(name, parent);
    if (!found && !optional) throw new Error(this.folder.missing(name));
    return found?.template ?? this.#empty;
  }

  #located(error: unknown): TemplateError {
    let cause = error;
    while (cause instanceof this.nunjucks.lib.TemplateError && cause.cause) cause = cause.cause;
    if (cause instanceof TemplateError) return cause;
    return new TemplateError(this.#file, this.#line, reasonOf(cause), { cause });
  }
}
