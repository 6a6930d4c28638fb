import { inspect } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Environment } from '#config';
import { bootWith, refusal, SAVED_AS } from './app-folder.js';

const SAMPLE = String.raw`T_PLAIN=Zoë
# a comment
export T_EXPORTED = yes # why
T_HASH="a # b" # it's "quoted"
T_SINGLE='$x\n'
T_ESCAPE="a\nb"
T_JSON="{"a":1}"
T_EMPTY= # nothing

T_KEY="first
# second
T_INSIDE=third"
`;

test.each(SAVED_AS)('reads a .env saved as %s', async (_name, save) => {
  const { environment } = await bootWith({ '.env': save(SAMPLE) });
  const names = ['PLAIN', 'EXPORTED', 'HASH', 'SINGLE', 'ESCAPE', 'JSON', 'EMPTY', 'KEY', 'INSIDE'];
  expect(names.map((name) => environment.get(`T_${name}`))).toEqual([
    'Zoë',
    'yes',
    'a # b',
    '$x\\n',
    'a\nb',
    '{"a":1}',
    undefined,
    'first\n# second\nT_INSIDE=third',
    undefined,
  ]);
});

test('each source wins over those before it, and process.env is left alone', async () => {
  const from = (source: string, letters: string) =>
    letters
      .split('')
      .map((letter) => `T_${letter}=${source}\n`)
      .join('');
  vi.stubEnv('T_E', 'real').stubEnv('T_F', 'real');
  onTestFinished(() => void vi.unstubAllEnvs());
  const before = { ...process.env };
  const { environment } = await bootWith(
    {
      '.env': from('base', 'BCDEF'),
      '.env.stage': from('mode', 'CDEF'),
      '.env.other': 'T_B=no',
      extra: from('file', 'DEF'),
    },
    { envDefaults: { T_A: 'default', T_B: 'default' }, envFile: 'extra', env: { NODE_ENV: 'stage', T_F: 'given' } },
  );
  expect('ABCDEF'.split('').map((letter) => environment.get(`T_${letter}`))).toEqual([
    'default',
    'base',
    'mode',
    'file',
    'real',
    'given',
  ]);
  expect({ ...process.env }).toEqual(before);
});

test('NODE_ENV may come from .env', async () => {
  vi.stubEnv('NODE_ENV', undefined);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { environment } = await bootWith({ '.env': 'NODE_ENV=production', '.env.production': 'T_A=1' });
  expect([environment.isProduction, environment.get('T_A')]).toEqual([true, '1']);
});

test.each([
  ['no equals sign', 'T_A hunter2'],
  ['a space in the name', 'T A=hunter2'],
  ['an open quote', 'T_A="hunter2'],
  ['text after a quote', 'T_A="hunter2" x'],
  ['a # that would cut the value', 'T_A=hunter2#1'],
  ['typographic quotes', 'T_A=“hunter2”'],
  ['a line appended in UTF-16', 'T_A=hunter2\0'],
])('%s names file and line, but not the value', async (_name, line) => {
  const error = await refusal({ '.env': `T_OK="1\n2"\n${line}\nT_B="b"\n` });
  expect(error.problems).toMatchObject([{ code: 'TENON_CONFIG_SYNTAX', at: '.env:3' }]);
  expect(inspect(error)).not.toContain('hunter2');
});

test('Windows-1252 and a missing envFile are named in one report', async () => {
  const { problems } = await refusal({ '.env': Buffer.from('T_A=1\nT_B=café', 'latin1') }, { envFile: 'gone.env' });
  expect(problems).toMatchObject([
    { code: 'TENON_CONFIG_ENCODING', at: '.env', message: expect.stringMatching(/line 2.*Windows-1252/) },
    { code: 'TENON_CONFIG_UNREADABLE', at: 'gone.env' },
  ]);
});

test('is injectable, with a folder named .env passed over', async () => {
  const { environment, injector, root } = await bootWith({ '.env/pyvenv.cfg': '' }, { env: { T_A: 'hunter2' } });
  expect(injector.get(Environment)).toBe(environment);
  expect(environment.root).toBe(root);
  expect(inspect(environment) + JSON.stringify(environment)).not.toContain('hunter2');
});

test('number and require name the variable', async () => {
  const { environment } = await bootWith(
    {},
    { env: { T_N: '0.5', T_ZERO: '0', T_EMPTY: '', T_UNIT: '30s', T_MINUS: '-1' } },
  );
  expect(['T_N', 'T_ZERO', 'T_EMPTY'].map((name) => environment.number(name, 7))).toEqual([0.5, 0, 7]);
  expect([environment.get('T_EMPTY', 'x'), environment.require('T_N')]).toEqual(['x', '0.5']);
  expect(() => environment.number('T_UNIT', 1)).toThrow('[TENON_BAD_VARIABLE] T_UNIT');
  expect(() => environment.number('T_MINUS', 1)).toThrow('[TENON_BAD_VARIABLE] T_MINUS');
  expect(() => environment.require('T_EMPTY')).toThrow('T_EMPTY is not set');
});
