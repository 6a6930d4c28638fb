import { expect, test } from 'vitest';
import { UnclearApp } from '../src/scaffold/make/app-source.js';
import { register } from '../src/scaffold/make/register.js';

const HEAD = "import { App } from 'tenonjs';\n";
const entry = { list: 'controllers', name: 'B', from: './b.js' } as const;
const appWith = (options: string, head = HEAD) => `${head}\n@App(${options})\nexport class Shop {}\n`;

test.each([
  ['{}', '{ controllers: [B] }'],
  ['{ controllers: [] }', '{ controllers: [B] }'],
  ['{ controllers: [A] }', '{ controllers: [A, B] }'],
  ['{ controllers: [(A)] }', '{ controllers: [(A), B] }'],
  ['{ "controllers": [...all,] }', '{ "controllers": [...all, B,] }'],
  ['{ ...base, controllers: [A] }', '{ ...base, controllers: [A, B] }'],
  ['{ controllers: [A /* , B ] */] }', '{ controllers: [A, B /* , B ] */] }'],
  ['{ controllers: [ // none\n] }', '{ controllers: [B // none\n] }'],
  ['{ controllers: [\n\tA, // first, best\n] }', '{ controllers: [\n\tA, // first, best\n\tB,\n] }'],
  ['{ controllers: [\n    A // a, b\n  ] }', '{ controllers: [\n    A, // a, b\n    B\n  ] }'],
  ['{\n  // controllers: [B],\n  root: `]}`,\n}', '{\n  // controllers: [B],\n  root: `]}`,\n  controllers: [B],\n}'],
  ['{ imports: [{ controllers: [A] }] }', '{ imports: [{ controllers: [A] }], controllers: [B] }'],
])('adds to %j, once', (before, after) => {
  const edited = register(appWith(before), entry);
  expect(edited).toBe(appWith(after, `${HEAD}import { B } from './b.js';\n`));
  expect(register(edited, entry)).toBe(edited);
});

test('keeps a BOM, CRLF, double quotes, no semicolons and a renamed decorator', () => {
  const file = (line, item) =>
    `\uFEFFimport { App as Root } from "tenonjs" // 😀\r\n${line}export @Root({controllers:[\r\n A,\r\n${item}]}) class S {}\r\n`;
  expect(register(file('', ''), entry)).toBe(file('import { B } from "./b.js"\r\n', ' B,\r\n'));
});

test('reads a file that has controllers of its own', () => {
  const text = appWith('{ controllers: [A] }', `${HEAD}class A { @Get() show(@Param('id') id: number) {} }\n`);
  expect(register(text, entry)).toContain('[A, B]');
});

test('counts a configured module as listed', () => {
  const text = appWith('{ imports: [Q.configure({})] }', `${HEAD}import { QueueModule as Q } from 'tenonjs/queue';\n`);
  expect(register(text, { list: 'imports', name: 'QueueModule', from: 'tenonjs/queue' })).toBe(text);
});

test.each([
  [appWith('options'), 'not written out'],
  [appWith('{ controllers }'), 'not written out as an array'],
  [appWith('{ controllers: [A], ...base }'), 'spread'],
  [appWith('{ controllers: [A }'), 'cannot be parsed'],
  [`${appWith('{}')}class B {}`, 'the name B is taken'],
  [`${appWith('{}')}@App({}) class Other {}`, 'more than one'],
  [`${HEAD}// @App({}) class Shop {}`, 'no @App'],
  [`${appWith('{}')}// caf\uFFFD`, 'not UTF-8'],
])('does not guess at %j', (text, reason) => {
  expect(() => register(text, entry)).toThrow(UnclearApp);
  expect(() => register(text, entry)).toThrow(reason);
});
