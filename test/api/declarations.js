import { createRequire } from 'node:module';
import path from 'node:path';

// The project's own compiler has no JavaScript API.
const ts = createRequire(new URL('../client-generator/', import.meta.url))('typescript');
const printer = ts.createPrinter({ removeComments: true });

const isInternal = (node) => ts.getJSDocTags(node).some((tag) => tag.tagName.text === 'internal');
const isPrivate = (node) =>
  (node.name && ts.isPrivateIdentifier(node.name)) ||
  (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private && !ts.isConstructorDeclaration(node));
const isHidden = (node) => (ts.isClassElement(node) || ts.isTypeElement(node)) && (isInternal(node) || isPrivate(node));
const byName = (a, b) => a.name.localeCompare(b.name, 'en');

/**
 * Lists what each entry point exports, then the types that those refer to. `entries` maps an import to its .d.ts file,
 * and `read` gives a file's text.
 */
export function describeEntries(entries, read = ts.sys.readFile) {
  const options = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, types: [], noLib: true };
  const host = { ...ts.createCompilerHost(options, true) };
  host.getSourceFile = (file, settings) => {
    const text = read(path.resolve(file));
    return text === undefined ? undefined : ts.createSourceFile(file, text, settings, true);
  };
  const program = ts.createProgram(Object.values(entries), options, host);
  const checker = program.getTypeChecker();
  const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const libraryOf = (node) => /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(node.getSourceFile().fileName)?.[1];
  const referred = new Set();

  function follow(node) {
    if (isHidden(node)) return;
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const [declaration] = (symbol && resolve(symbol).declarations) || [];
    if (declaration && !libraryOf(declaration) && ts.isSourceFile(statementOf(declaration).parent ?? declaration)) {
      referred.add(resolve(symbol));
    }
    ts.forEachChild(node, follow);
  }

  function describe(name, symbol, { typeOnly, exported }) {
    if (!symbol.declarations) throw new Error(`${name} has no declaration: is the package built?`);
    const library = libraryOf(symbol.declarations[0]);
    if (library) return `export ${typeOnly ? 'type ' : ''}{ ${name} } from '${library}';`;
    symbol.declarations.forEach(follow);
    const text = symbol.declarations.map((node) => print(node, exported ? 'export ' : '')).join('\n');
    const renamed = name === symbol.name ? '' : `// Exported as ${name}.\n`;
    return renamed + (typeOnly && symbol.flags & ts.SymbolFlags.Value ? '// Only as a type.\n' : '') + text;
  }

  const listed = new Set();
  const sections = Object.entries(entries).map(([entry, file]) => {
    const source = program.getSourceFile(file);
    if (!source) throw new Error(`${file} is missing: build the package first`);
    const exports = checker.getExportsOfModule(checker.getSymbolAtLocation(source)).toSorted(byName);
    const lines = exports.map((symbol) => {
      listed.add(resolve(symbol));
      const typeOnly = symbol.declarations.some(ts.isTypeOnlyExportDeclaration);
      return describe(symbol.name, resolve(symbol), { typeOnly, exported: true });
    });
    return [entry, lines.join('\n')];
  });

  // The set grows while it is read, as each type brings in those that it refers to.
  const unnamed = [];
  for (const symbol of referred) {
    if (!listed.has(symbol)) unnamed.push({ name: symbol.name, text: describe(symbol.name, symbol, {}) });
  }
  const texts = unnamed.toSorted((a, b) => byName(a, b) || a.text.localeCompare(b.text, 'en')).map(({ text }) => text);
  return [...sections, ['Referred to, but not exported', texts.join('\n')]];
}

function statementOf(node) {
  return ts.isVariableDeclaration(node) ? node.parent.parent : node;
}

function print(declaration, prefix) {
  const strip = (context) => {
    const visit = (node) => (isHidden(node) ? undefined : ts.visitEachChild(node, visit, context));
    return visit;
  };
  const [node] = ts.transform(statementOf(declaration), [strip]).transformed;
  return printer
    .printNode(ts.EmitHint.Unspecified, node, declaration.getSourceFile())
    .replace(/^(export )?(declare )?/, prefix)
    .replace(/import\("[^"]+"\)\./g, '')
    .replace(/^ +/gm, (indent) => indent.slice(indent.length / 2))
    .replace(/\{\n\}/g, '{}');
}
