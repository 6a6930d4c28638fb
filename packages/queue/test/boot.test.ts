import { Injectable } from 'tenonjs';
import { Cron, Job, JobContext, QueueModule } from 'tenonjs/queue';
import { expect, test } from 'vitest';
import { bootProblems } from '../../../test/support/serve.js';
import { defineTask } from './queue-app.js';

const problemsOf = (providers, options = {}) => bootProblems({ imports: [QueueModule.configure(options)], providers });
const badOption = (text: string) => [{ code: 'TENON_BAD_OPTION', message: expect.stringContaining(text) }];

test('mistakes in jobs come in one report', async () => {
  @Job('task')
  class Twin {
    handle() {}
  }
  @Job('idle')
  class Idle {}
  @Job('unseen')
  class Unseen {
    handle(_payload, _job: JobContext, _twin: Twin) {}
  }
  expect(await problemsOf([defineTask().Task, Twin, Idle, Unseen])).toMatchObject([
    { code: 'TENON_DUPLICATE_JOB', at: 'Twin.handle', message: expect.stringContaining('Task.handle') },
    { code: 'TENON_MISSING_METHOD', at: 'Idle' },
    { code: 'TENON_NO_METADATA', at: 'Unseen.handle', fix: expect.stringContaining('@Payload()') },
  ]);
});

test('a singleton cannot hold the context of a job', async () => {
  @Injectable()
  class Holder {
    constructor(readonly job: JobContext) {}
  }
  expect(await problemsOf([Holder])).toMatchObject([{ code: 'TENON_SCOPE_MISMATCH' }]);
});

test.each([
  [{ attempts: 0 }, 'attempts'],
  [{ backoff: ['1s', 'later'] }, 'backoff'],
  [{ timeout: -1 }, 'timeout'],
  [{ priority: 0.5 }, 'priority'],
  [{ queue: 'two words' }, "queue's name"],
  [{ connection: 'far' }, '"far"'],
])('a job with %o does not boot', async (options, text) => {
  expect(await problemsOf(defineTask(undefined, options).providers)).toMatchObject(badOption(text));
});

test.each([
  [{ url: 'mysql://localhost/jobs' }, 'sqlite:, redis:// or postgres://'],
  [{ connections: { far: undefined } }, 'far queue connection'],
  [{ namespace: 'My App' }, 'namespace'],
  [{ lease: 5 }, 'lease'],
  [{ work: ['mial'] }, 'no queue "mial"'],
  [{ worker: { version: 'next' } }, 'version'],
  [{ queues: { mail: { concurrency: 0 } } }, 'queues.mail.concurrency'],
  [{ queues: { mail: { throttle: { limit: 1 } } } }, 'queues.mail.throttle.per'],
  [{ queues: { '*:mail': {} } }, '"*:mail"'],
])('a module with %o does not boot', async (options, text) => {
  expect(await problemsOf([], options)).toMatchObject(badOption(text));
});

test.each([
  ['61 * * * *', 'UTC'],
  ['0 0 30 2 *', 'UTC'],
  ['daily', 'UTC'],
  ['0 3 * * *', 'Europe/Atlantis'],
])('the schedule %s in %s does not boot', async (pattern, timezone) => {
  @Injectable()
  class Reports {
    @Cron(pattern, { timezone }) nightly() {}
  }
  expect(await problemsOf([Reports])).toMatchObject(badOption(`"${pattern}" (${timezone}) of Reports.nightly`));
});
