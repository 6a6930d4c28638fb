import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { Configuration, type ConfigSources } from '#config';
import { bootWith, refusal, SAVED_AS } from './app-folder.js';

async function configOf(toml: string | Buffer, sources?: ConfigSources) {
  const files = { 'config/mail.toml': toml, 'config/._mail.toml': '\0', 'config/notes.txt': '?' };
  return (await bootWith(files, sources)).injector.get(Configuration);
}

test.each(SAVED_AS)('reads TOML saved as %s', async (_name, save) => {
  const config = await configOf(save('from = "Zoë # 1"\nfooter = """\na\nb"""\n[smtp]\nport = 25\n'));
  expect(config.get('mail')).toStrictEqual({ from: 'Zoë # 1', footer: 'a\nb', smtp: { port: 25 } });
});

test('get and has follow own keys only', async () => {
  const config = await configOf('tls = false\nhosts = ["a"]\nname = "hunter2"');
  expect([config.get('mail.tls', true), config.get('mail.hosts.0'), config.get('mail.no.such', 1)]).toEqual([
    false,
    'a',
    1,
  ]);
  expect(['mail.tls', 'mail.constructor', 'mail.name.length', 'toString'].map((path) => config.has(path))).toEqual([
    true,
    false,
    false,
    false,
  ]);
  expect(inspect(config)).not.toContain('hunter2');
});

test.each([
  ['${T_A}:${T_A}', 'a:a'],
  ['${T_NONE:-http://x:1}', 'http://x:1'],
  ['${T_EMPTY:-d}', 'd'],
  ['${T_NONE:-}', ''],
  ['${T_NONE:-${T_A}}!', 'a!'],
  ['${T_A:-${T_NONE}}', 'a'],
  ['$${T_A} $5 $$', '${T_A} $5 $$'],
  ['${T_ODD}', '"\nadmin = true $& ${T_A}'],
])('%s becomes %j', async (text, expected) => {
  const env = { T_A: 'a', T_EMPTY: '', T_ODD: '"\nadmin = true $& ${T_A}' };
  const config = await configOf(`# \${T_COMMENT}\nlist = [{ value = "${text}" }]`, { env });
  expect(config.get('mail')).toEqual({ list: [{ value: expected }] });
});

test('every mistake is in one report, and no value', async () => {
  const error = await refusal({
    'config/a.toml': 'url = "hunter2${T_USER}:${T_PASS}"\n[deep]\nopen = "${hunter2"',
    'config/b.toml': 'secret = "hunter2"\nkey = hunter2',
    'config/c.toml': Buffer.from('a = "hunter2é"', 'latin1'),
  });
  expect(error.problems).toMatchObject([
    { code: 'TENON_CONFIG_SYNTAX', at: 'config/b.toml:2' },
    { code: 'TENON_CONFIG_ENCODING', at: 'config/c.toml' },
    { code: 'TENON_UNSET_VARIABLE', at: 'config/a.toml, url', message: expect.stringContaining('T_USER') },
    { code: 'TENON_UNSET_VARIABLE', at: 'config/a.toml, url', message: expect.stringContaining('T_PASS') },
    { code: 'TENON_CONFIG_SYNTAX', at: 'config/a.toml, deep.open' },
  ]);
  expect(inspect(error)).not.toContain('hunter2');
});

test('an invisible no-break space is named', async () => {
  expect((await refusal({ 'config/a.toml': 'port =\u00a025' })).message).toContain('no-break space');
});

test('overrides merge deeply, are taken as written, and excuse an unset variable', async () => {
  const config = await configOf('key = "${T_NONE}"\ntags = [1, 2]\nto = ["a", "b"]\n[smtp]\nhost = "h"\nport = 25', {
    config: { 'mail.key': '${kept}', 'mail.to.1': 'c', mail: { tags: [3], smtp: { port: 26 } }, 'other.on': true },
  });
  expect(config.get('mail')).toEqual({ key: '${kept}', tags: [3], to: ['a', 'c'], smtp: { host: 'h', port: 26 } });
  expect(config.get('other.on')).toBe(true);
});

test('__proto__ is a key like any other', async () => {
  const config = await configOf('[__proto__]\nx = 1', { config: { '__proto__.y': 2 } });
  expect([config.get('mail.__proto__.x'), config.get<{ x?: 1 }>('mail').x, 'y' in {}]).toEqual([1, undefined, false]);
});
