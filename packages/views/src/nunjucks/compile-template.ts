import { compileFunction } from 'node:vm';
import { reasonOf, TemplateError } from '../template-error.js';
import type { ViewsOptions } from '../options.js';
import type { Environment, Nunjucks, SyntaxNode, Template } from './library.js';

/** A name that a template spells out, so that boot can check it. */
export interface Reference {
  readonly kind: 'template' | 'filter';
  readonly name: string;
  readonly line: number;
}

export interface CompiledTemplate {
  readonly file: string;
  readonly template: Template;
  readonly references: readonly Reference[];
}

const STATEMENTS = new Set(['Output', 'Include', 'Extends', 'Import', 'FromImport', 'For', 'If', 'Switch', 'Set']);

/**
 * Compiles a template that tells `env.at` where it is, and lets errors fly as they were thrown.
 * On its own, nunjucks notes a line only at a function call, counts it from 0, and blames the page for a fault in its
 * layout or macros. It also compiles an include late, and throws that syntax error in a later tick, ending the process.
 */
export function compileTemplate(
  nunjucks: Nunjucks,
  env: Environment,
  { strict = false, trim = false }: ViewsOptions,
  source: string,
  file: string,
): CompiledTemplate {
  const references: Reference[] = [];

  class TracingCompiler extends nunjucks.compiler.Compiler {
    override compile(node: SyntaxNode, frame?: unknown): void {
      const reference = referenceIn(node);
      if (reference) references.push(reference);

      const at = `env.at(${JSON.stringify(file)}, ${node.lineno + 1}`;
      const isCall = node.typename === 'FunCall' || node.typename === 'Filter';
      // A call may run a macro in another file, so its place is noted again when it returns.
      if (isCall) this._emit(`${at}, (${at}), `);
      else if (STATEMENTS.has(node.typename)) this._emit(`;${at});`);
      super.compile(node, frame);
      if (isCall) this._emit('))');
    }

    override _emitFuncEnd(noReturn?: boolean): void {
      if (!noReturn) this._emit(`cb(null, ${this.buffer});\n`);
      this._closeScopeLevels();
      this._emit('} finally {}\n}\n');
      this.buffer = null;
    }
  }

  const tokens = nunjucks.lexer.lex(source, { trimBlocks: trim, lstripBlocks: trim });
  let root: SyntaxNode | undefined;
  try {
    root = new nunjucks.parser.Parser(tokens).parseAsRoot();
    const compiler = new TracingCompiler(file, strict);
    compiler.compile(nunjucks.transform(root, []));
    const obj: unknown = compileFunction(compiler.getCode())();
    return { file, references, template: new nunjucks.Template({ type: 'code', obj }, env, file, true) };
  } catch (error) {
    const line = (error as { lineno?: number }).lineno || (root ? undefined : tokens.lineno + 1);
    throw new TemplateError(file, line, reasonOf(error));
  }
}

function referenceIn({ typename, name, template, ignoreMissing, lineno }: SyntaxNode): Reference | undefined {
  const line = lineno + 1;
  if (typename === 'Filter') return { kind: 'filter', name: String(name?.value), line };
  if (template?.typename !== 'Literal' || ignoreMissing) return undefined;
  return { kind: 'template', name: String(template.value), line };
}
