import { parse } from '@babel/parser';

type Program = ReturnType<typeof parse>['program'];
type Statement = Program['body'][number];
type Expression = Extract<Statement, { type: 'ExpressionStatement' }>['expression'];
export type ObjectNode = Extract<Expression, { type: 'ObjectExpression' }>;
type Property = Extract<ObjectNode['properties'][number], { type: 'ObjectProperty' }>;
type Value = Property['value'] | ObjectNode['properties'][number];
export type ImportNode = Extract<Statement, { type: 'ImportDeclaration' }>;

/** The app file is written in a way that cannot be edited with certainty. The message says how. */
export class UnclearApp extends Error {}

export interface AppSource {
  imports: ImportNode[];
  /** The argument of `@App`. */
  options: ObjectNode;
  /** Absent unless the class is a named export. */
  exportedName?: string;
  /** Every name in the code, leaving out comments and strings. */
  names: Set<string>;
  /** Where the commas are, likewise. */
  commas: number[];
}

/** Finds the one `@App` class of a file. */
export function parseApp(text: string): AppSource {
  const { program, tokens } = parseFile(text);
  const imports = program.body.filter((node) => node.type === 'ImportDeclaration');
  const decoratorName = localName(imports, 'App', 'tenonjs');
  const apps = program.body.flatMap((statement) => {
    const node = 'declaration' in statement ? statement.declaration : statement;
    if (node?.type !== 'ClassDeclaration') return [];
    const exportedName = statement.type === 'ExportNamedDeclaration' ? node.id?.name : undefined;
    return (node.decorators ?? []).flatMap(({ expression: call }) =>
      call.type === 'CallExpression' && call.callee.type === 'Identifier' && call.callee.name === decoratorName
        ? [{ exportedName, options: call.arguments[0] }]
        : [],
    );
  });
  if (apps.length !== 1) throw new UnclearApp(`it has ${apps.length === 0 ? 'no' : 'more than one'} @App class`);
  const { options, exportedName } = apps[0]!;
  if (options?.type !== 'ObjectExpression') throw new UnclearApp('the options of @App are not written out in it');

  const all = tokens as { type: { label?: string }; value: string; start: number }[];
  const labelled = (label: string) => all.filter(({ type }) => type.label === label);
  const names = new Set(labelled('name').map(({ value }) => value));
  return { imports, options, exportedName, names, commas: labelled(',').map(({ start }) => start) };
}

/** The name under which the file has imported a value. */
export function localName(imports: ImportNode[], name: string, from: string): string | undefined {
  return imports
    .filter((node) => node.source.value === from && node.importKind !== 'type')
    .flatMap((node) => node.specifiers)
    .find((item) => item.type === 'ImportSpecifier' && item.importKind !== 'type' && keyOf(item.imported) === name)
    ?.local.name;
}

/** The value of a key, which no later spread or computed key may be able to replace. */
export function propertyOf(object: ObjectNode, key: string): Value | undefined {
  for (const property of object.properties.toReversed()) {
    if (property.type === 'SpreadElement' || property.computed) {
      throw new UnclearApp(`"${key}" may come from a spread or a computed key`);
    }
    if (keyOf(property.key) === key) return property.type === 'ObjectProperty' ? property.value : property;
  }
  return undefined;
}

function keyOf(node: { type: string; name?: unknown; value?: unknown }): unknown {
  return node.type === 'Identifier' ? node.name : node.value;
}

function parseFile(text: string) {
  if (/[\0\uFFFD]/u.test(text)) throw new UnclearApp('it is not UTF-8');
  try {
    // Babel's legacy mode cannot read `export @App`. This one only objects to decorators on parameters.
    const file = parse(text, {
      sourceType: 'module',
      plugins: ['typescript', 'decorators'],
      tokens: true,
      errorRecovery: true,
    });
    const mistake = file.errors?.find(({ reasonCode }) => reasonCode !== 'UnsupportedParameterDecorator');
    if (mistake) throw mistake;
    return file;
  } catch (error) {
    throw new UnclearApp(`it cannot be parsed: ${(error as Error).message}`);
  }
}
