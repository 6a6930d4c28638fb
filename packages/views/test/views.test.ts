import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { Injectable } from 'tenonjs';
import { describe, expect, test } from 'vitest';
import { openSite } from './site.js';

test('renders layouts, includes and macros, and escapes in each', async () => {
  const { views } = await openSite({
    'layout.njk': '<h1>{% block title %}{{ shop }}{% endblock %}</h1>{% block body %}{% endblock %}',
    'macros.njk': '{% macro tag(name) %}<i>{{ name }}{{ caller() }}</i>{% endmacro %}',
    'books/row.njk': '<li>{{ title }}</li>',
    'books/list.njk': `{% extends "layout" %}{% from "../macros" import tag %}
      {% block title %}{{ super() }}!{% endblock %}
      {% block body %}{% for title in titles %}{% if loop.first %}{% include "./row" %}{% else %}
        {%- call tag(title) %}.{% endcall %}{% endif %}{% endfor %}{% include "none" ignore missing %}
        {%- set x %}a{% endset %}{% filter upper %}{{ x }}{% endfilter %}{{ "<hr>" | safe }}{% endblock %}`,
  });
  expect(views.render('books/list', { shop: 'A&B', titles: ['<b>', '"'] })).toBe(
    '<h1>A&amp;B!</h1><li>&lt;b&gt;</li><i>&quot;.</i>A<hr>',
  );
});

test('leaves text unescaped only for the render that asks', async () => {
  const { views } = await openSite({ 'mail.txt': '  {% if name %}\n{{ name }}{% endif %}' }, { trim: true });
  expect(views.render('mail.txt', { name: "O'Hara" }, { escape: false })).toBe("O'Hara");
  expect(views.render('mail.txt', { name: "O'Hara" })).toBe('O&#39;Hara');
});

test('takes filters and globals as plain values or as providers', async () => {
  @Injectable()
  class Shop {
    currency = '€';
  }
  @Injectable()
  class Money {
    constructor(private shop: Shop) {}
    apply(cents: number, digits: number) {
      return this.shop.currency + (cents / 100).toFixed(digits);
    }
  }
  const { views } = await openSite(
    { 'a.njk': '{{ 250 | double | money(1) }} {{ shop.currency }} {{ year() }} {{ site }}' },
    { filters: { money: Money, double: (n) => n * 2 }, globals: { shop: Shop, year: () => 1818, site: 'global' } },
  );
  expect(views.render('a')).toBe('€5.0 € 1818 global');
  expect(views.render('a', { site: 'own' })).toBe('€5.0 € 1818 own');
});

test.each([
  ['production', 'old'],
  ['development', 'new'],
])('in %s, a changed include gives the %s text', async (NODE_ENV, text) => {
  const { views, root } = await openSite(
    { 'a.njk': '{% include "b" %}', 'b.njk': 'old' },
    {},
    {},
    { env: { NODE_ENV } },
  );
  expect(views.render('a')).toBe('old');
  writeFileSync(path.join(root, 'views/b.njk'), 'new');
  expect(views.render('a')).toBe(text);
});

test('reads files with a BOM and in UTF-16', async () => {
  const { views } = await openSite({ 'a.njk': '\uFEFFé', 'b.njk': Buffer.from('\uFEFFé', 'utf16le') });
  expect([views.render('a'), views.render('b')]).toEqual(['é', 'é']);
});

test('finds nothing outside the root', async () => {
  const { views, root } = await openSite({ 'a.njk': '{% include name %}', '../views-old/b.njk': 'outside' });
  const absolute = path.join(root, 'views-old/b.njk');
  for (const name of [
    '../views-old/b',
    'x/../../views-old/b',
    '..\\views-old\\b',
    absolute,
    'a\0',
    'constructor',
    '',
  ]) {
    expect(() => views.render(name)).toThrow('There is no template');
    expect(() => views.render('a', { name })).toThrow('a.njk:1: There is no template');
  }
});

describe('an error names the file and line', () => {
  const filters = {
    fail: () => {
      throw new Error('broke');
    },
    later: () => Promise.reject(new Error('late')),
  };
  const macro = '{% macro m(x) %}\n\n{{ x | fail if x else "" }}{% endmacro %}';

  test.each([
    ['a filter', '\n\n{{ 1 | fail }}', '', 'a.njk:3: broke'],
    ['a call on the first line', '{{ nope() }}', '', 'a.njk:1: Unable to call `nope`'],
    ['an include', '{% include "b" %}', '\n{{ 1 | fail }}', 'b.njk:2: broke'],
    ['the page after an include', '{% include "b" %}\n{{ 1 | fail }}', '\n\n\n{{ 1 }}', 'a.njk:2: broke'],
    ['a layout', '{% extends "b" %}', '\n{% block x %}\n{{ 1 | fail }}{% endblock %}', 'b.njk:3: broke'],
    ['a macro', '{% import "b" as b %}{{ b.m(1) }}', macro, 'b.njk:3: broke'],
    ['a filter on a macro', '{% import "b" as b %}\n{{ b.m(0) | fail }}', macro, 'a.njk:2: broke'],
    ['a missing macro', '\n{% from "b" import n %}', '', "cannot import 'n'"],
    ['syntax in an include', '{% include "b" %}', '\n{% fi %}', 'b.njk:2: unknown block tag: fi'],
    ['an open block', '{% if x %}\n', '', 'a.njk:2: parseIf'],
    ['an undefined value', '\n{{ nope }}', '', 'a.njk:2: attempted to output null or undefined'],
    ['an async filter', '{{ 1 | later }}', '', 'a.njk:1: The filter "later" returned a promise'],
    ['an include of itself', '{% include "a" %}', '', 'Maximum call stack'],
  ])('for %s', async (_, a, b, message) => {
    const { views } = await openSite({ 'a.njk': a, 'b.njk': b }, { filters, strict: true });
    expect(() => views.render('a')).toThrow(message);
  });
});
