import { localName, parseApp, propertyOf, UnclearApp, type AppSource } from './app-source.js';
import type { Registration } from './plan.js';

interface Span {
  start?: number | null;
  end?: number | null;
}

/**
 * Imports a class and lists it in `@App`. It only inserts text, so the user's formatting and comments stay as they are.
 * `from` is the import's specifier. Throws `UnclearApp` rather than guess.
 */
export function register(text: string, { list, name, from, alias }: Registration): string {
  const app = parseApp(text);
  const imported = localName(app.imports, name, from);
  const local = imported ?? [name, alias].find((choice) => choice && !app.names.has(choice));
  if (!local) throw new UnclearApp(`the name ${name} is taken`);

  // The list comes first: it is further down, so the imports keep their positions.
  const listed = addToList(text, app, list, local);
  return imported ? listed : addImport(listed, app, local === name ? name : `${name} as ${local}`, from);
}

function addToList(text: string, app: AppSource, list: string, name: string): string {
  const array = propertyOf(app.options, list);
  if (!array) return append(text, app, app.options, app.options.properties, `${list}: [${name}]`);
  if (array.type !== 'ArrayExpression') throw new UnclearApp(`"${list}" is not written out as an array`);
  const items = array.elements.filter((item) => item !== null);
  const isListed = items.some((item) => /^[\w$]+/.exec(text.slice(item.start!, item.end!))?.[0] === name);
  return isListed ? text : append(text, app, array, items, name);
}

/** Adds a last item to an array or an object, laid out as the one before it. */
function append(text: string, { commas }: AppSource, brackets: Span, items: Span[], item: string): string {
  const close = brackets.end! - 1;
  const last = items.at(-1);
  if (!last) return insert(text, brackets.start! + 1, text[close] === '}' ? ` ${item} ` : item);

  const end = last.end! + (/^(?:\s*\))*/.exec(text.slice(last.end!, close))?.[0].length ?? 0);
  const comma = commas.find((position) => position >= end && position < close);
  const after = comma === undefined ? end : comma + 1;
  const closingLine = /(\r?\n)[ \t]*$/.exec(text.slice(after, close));
  if (!closingLine) return insert(text, after, comma === undefined ? `, ${item}` : ` ${item},`);

  const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', last.start!) + 1))![0];
  const added = insert(text, after + closingLine.index, `${closingLine[1]}${indent}${item}${comma ? ',' : ''}`);
  return comma ? added : insert(added, end, ',');
}

function addImport(text: string, { imports, options }: AppSource, names: string, from: string): string {
  const above = imports.filter((node) => node.end! < options.start!);
  const isLocal = (specifier: string) => specifier.startsWith('.');
  const last = above.findLast((node) => isLocal(from) || !isLocal(node.source.value));
  if (!last) throw new UnclearApp('its imports are below the class');

  const quote = text[last.source.start!]!;
  const line = `import { ${names} } from ${quote}${from}${quote}${text[last.end! - 1] === ';' ? ';' : ''}`;
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  // A comment at the end of the line stays with its import. Anything else there moves to the next line.
  const rest = /^[ \t]*(?:\/\/.*|\/\*(?:(?!\*\/).)*\*\/[ \t]*)?(?=\r?\n)/.exec(text.slice(last.end!));
  return insert(text, last.end! + (rest?.[0].length ?? 0), newline + line + (rest ? '' : newline));
}

function insert(text: string, position: number, addition: string): string {
  return text.slice(0, position) + addition + text.slice(position);
}
