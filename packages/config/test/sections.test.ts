import { inspect } from 'node:util';
import { Transform } from 'class-transformer';
import { IsBoolean, IsEmail, IsInt, IsString, Max, ValidateBy } from 'class-validator';
import { expect, test } from 'vitest';
import { Config } from '#config';
import { Inject, Injectable, Token } from '#core';
import { bootWith, refusal } from './app-folder.js';

@Config('mail')
class MailConfig {
  @IsInt() @Max(65535) port = 25;
  @IsBoolean() tls = false;
  @IsEmail({}, { message: '$value is no address' }) from = 'shop@example.com';
}

@Config('pay.card')
class CardConfig {
  @IsString() key!: string;
}

@Injectable()
class Mailer {
  constructor(readonly config: MailConfig) {}
}

test('a section is injected with no listing, its text converted', async () => {
  const files = { 'config/mail.toml': 'port = "${T_PORT}"\ntls = "${T_TLS:-on}"' };
  const { injector } = await bootWith(files, { providers: [Mailer], env: { T_PORT: '587' } });
  expect(injector.get(Mailer).config).toEqual({ port: 587, tls: true, from: 'shop@example.com' });
  expect(injector.get(Mailer).config).toBeInstanceOf(MailConfig);
});

test('defaults apply with no file, under the overrides', async () => {
  const { injector } = await bootWith({}, { config: { 'mail.tls': true } });
  expect(injector.get(MailConfig)).toMatchObject({ port: 25, tls: true });
  expect(() => injector.get(CardConfig)).toThrow('config/pay.toml, card.key');
});

test('mistakes join the boot report with file, key and rule, but no value', async () => {
  @Injectable()
  class Needy {
    constructor(@Inject(new Token('missing')) readonly missing: unknown) {}
  }
  const files = { 'config/mail.toml': 'port = 70000\nfrom = "hunter2"' };
  const error = await refusal(files, { providers: [Needy, Mailer, CardConfig] });
  expect(error.problems).toMatchObject([
    { code: 'TENON_NO_PROVIDER' },
    { code: 'TENON_INVALID_CONFIG', at: 'config/mail.toml, port', message: expect.stringMatching(/max.*65535/) },
    { at: 'config/mail.toml, from', message: 'It breaks the rule isEmail.' },
    { at: 'config/pay.toml, card.key', message: expect.stringContaining('missing') },
  ]);
  expect(inspect(error)).not.toMatch(/hunter2|70000/);
});

test.each([
  ['[card]\nkey = "${T_NONE}"', 'TENON_UNSET_VARIABLE'],
  ['[card', 'TENON_CONFIG_SYNTAX'],
  ['card = 1', 'TENON_INVALID_CONFIG'],
])('%j is reported once', async (toml, code) => {
  const { problems } = await refusal({ 'config/pay.toml': toml }, { providers: [CardConfig] });
  expect(problems).toMatchObject([{ code }]);
});

test.each([{ useValue: { key: 'k' } }, { useFactory: () => ({ key: 'k' }) }])(
  'an overridden section is not validated (%#)',
  async (recipe) => {
    const { injector } = await bootWith(
      {},
      { providers: [CardConfig], overrides: [{ provide: CardConfig, ...recipe }] },
    );
    expect(injector.get(CardConfig).key).toBe('k');
  },
);

test.each([
  ['transform', Transform(({ value }) => JSON.parse(value))],
  ['rule', ValidateBy({ name: 'parses', validator: { validate: (value) => !!JSON.parse(value) } })],
])('a %s that throws does not print the value', async (_name, Parses) => {
  @Config('keys')
  class Keys {
    @Parses @IsString() json!: string;
  }
  const error = await refusal({ 'config/keys.toml': 'json = "hunter2"' }, { providers: [Keys] });
  expect(error.problems).toMatchObject([{ code: 'TENON_INVALID_CONFIG' }]);
  expect(inspect(error)).not.toContain('hunter2');
});

test('a subclass needs its own @Config', async () => {
  class Bulk extends MailConfig {}
  expect((await refusal({}, { providers: [Bulk] })).problems).toMatchObject([
    { at: 'Bulk', fix: "Add @Config('mail')." },
  ]);
});

test('a value for a property with no rule is not silently lost', async () => {
  @Config('site')
  class Site {
    @IsInt() port = 80;
    host = 'localhost';
  }
  const { problems } = await refusal({ 'config/site.toml': 'host = "shop"\nunrelated = 1' }, { providers: [Site] });
  expect(problems).toMatchObject([{ code: 'TENON_INVALID_CONFIG', at: 'config/site.toml, host' }]);
});
