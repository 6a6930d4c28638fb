import { setImmediate as tick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CurrentScope, Injectable, Logger, Scope } from '#core';
import { boot } from './boot.js';

@Injectable()
class Talker {
  constructor(readonly logger: Logger) {}
}

test('writes JSON lines from the level up, with fields, errors and masks', async () => {
  const { injector, logged } = await boot([], { logger: { redact: ['user.password'] } });
  const logger = injector.get(Logger);
  logger.debug('hidden');
  logger.info('100%s\nsure');
  logger.child({ part: 'mail' }).warn({ user: { password: 'hunter2' }, big: 1n }, 'odd');
  logger.error(new Error('broke'));
  expect(logged()).toMatchObject([
    { level: 30, msg: '100%s\nsure' },
    { level: 40, msg: 'odd', part: 'mail', big: 1, user: { password: '[Redacted]' } },
    { level: 50, msg: 'broke', err: { stack: expect.stringContaining('logger.test.ts') } },
  ]);
});

test("a singleton's lines carry the id of the work in progress", async () => {
  const { injector, logged } = await boot([Talker]);
  const logger = injector.get(Talker).logger.child({ part: 'mail' });
  const scopes = [new Scope(injector), new Scope(injector)];
  await Promise.all(
    scopes.map((scope) => injector.get(CurrentScope).run(scope, async () => logger.info(await tick('in')))),
  );
  logger.info('out');
  expect(logged().map((line) => line.requestId)).toEqual([scopes[0]!.id, scopes[1]!.id, undefined]);
});

test("a request-scoped provider's lines carry its id with no tracking", async () => {
  const { injector, logged } = await boot([{ provide: Talker, useClass: Talker, scope: 'request' }]);
  const scope = new Scope(injector);
  scope.get(Talker).logger.info('in');
  expect(logged()).toMatchObject([{ requestId: scope.id }]);
});

test('pretty lines are readable', async () => {
  const { injector, lines } = await boot([], { logger: { pretty: true } });
  injector.get(Logger).info({ port: 80 }, 'Listening');
  expect(lines).toEqual([expect.stringMatching(/^\[[\d:.]+\] INFO: Listening \{"port":80\}\n$/)]);
});

const TEXT = 'a\r\nFORGED\x1b[2J\x9b\b';

test.each([
  ['a message', {}, TEXT],
  ['a field', { note: TEXT, [TEXT]: 1 }, 'x'],
  ['a name', { name: TEXT, caller: TEXT }, 'x'],
  ['an error', { err: new Error(TEXT) }, 'x'],
  ['a bare stack', { type: 'Error', stack: TEXT }, 'x'],
  ['an error that is text', { error: TEXT }, 'x'],
])('%s can neither start a pretty line nor steer the terminal', async (_name, fields, message) => {
  const { injector, lines } = await boot([], { logger: { pretty: true } });
  injector.get(Logger).info(fields, message);
  expect(lines[0]).toContain('FORGED');
  expect(lines[0]).not.toMatch(/^FORGED|[^\P{Cc}\n]/mu);
});
