import { setTimeout as sleep } from 'node:timers/promises';
import { BuiltIn, CurrentScope, Injector, Logger, WorkReports } from '#core';
import { RedisUnavailableError } from '#redis';
import { decodeJob, type DecodedJob } from '../format/decode-job.js';
import { failedRecord, workingRecord } from '../format/records.js';
import { Handlers } from '../handlers.js';
import { ResqueSettings } from '../options.js';
import { Ledger, type Claim } from './ledger.js';
import { ResqueScope } from './scope.js';

/** A job that so many processes have died with is not started again. */
const MAX_DEATHS = 3;

const RETRY_PAUSE = 500;

/** Stands for every class without a handler, so that senders cannot add labels to the metrics. */
const UNKNOWN = '(unknown)';

/** Runs claimed jobs, each in its own scope, and stores how they ended. */
@BuiltIn()
export class ResquePerformer {
  readonly #scopes = new Set<ResqueScope>();

  constructor(
    private readonly handlers: Handlers,
    private readonly ledger: Ledger,
    private readonly injector: Injector,
    private readonly current: CurrentScope,
    private readonly reports: WorkReports,
    private readonly logger: Logger,
    private readonly settings: ResqueSettings,
  ) {}

  /** Resolves when the outcome is stored, or when the job has been interrupted and its handler has ended. */
  async perform(claim: Claim): Promise<void> {
    const job = decodeJob(claim.bytes, this.settings.maxPayload);
    const scope = new ResqueScope(this.injector, claim.queue, 'name' in job ? job.name.slice(0, 200) : UNKNOWN);
    this.#scopes.add(scope);
    try {
      const record = workingRecord(claim.queue, job.json);
      if (!(await this.#persist(scope, () => this.ledger.show(claim, record))) || scope.signal.aborted) return;
      const failure = await this.current.run(scope, () => this.#run(claim, job, scope));
      await this.#persist(scope, () => this.ledger.finish(claim, failure));
    } finally {
      this.#scopes.delete(scope);
    }
  }

  /** Aborts every job's signal, and discards what comes of them. */
  interrupt(reason: string): void {
    for (const scope of this.#scopes) {
      this.logger.in(scope).warn(`${reason}. The job was interrupted, and will run again`);
      scope.abort(new DOMException(reason, 'AbortError'));
    }
    this.#scopes.clear();
  }

  /** Resolves to the entry for the failed list, if there is to be one. */
  async #run(claim: Claim, job: DecodedJob, scope: ResqueScope): Promise<string | undefined> {
    const startedAt = performance.now();
    const failure = await this.#call(claim, job, scope).catch((err: unknown) => ({ err }));
    await scope.end();
    if (scope.signal.aborted) return undefined;

    this.reports.add({
      source: 'resque',
      queue: this.handlers.patternOf(claim.queue),
      name: this.handlers.get(scope.name) ? scope.name : UNKNOWN,
      outcome: failure ? 'dead' : 'completed',
      duration: performance.now() - startedAt,
    });
    if (!failure) return undefined;
    this.logger.in(scope).error(failure, 'The job failed, and goes to the failed list');
    return failedRecord(claim.worker, claim.queue, job.json, failure.err);
  }

  async #call({ deaths }: Claim, job: DecodedJob, scope: ResqueScope): Promise<void> {
    if ('error' in job) throw job.error;
    const handler = this.handlers.get(job.name);
    if (!handler) throw named('NameError', `No @ResqueJob for the class "${scope.name}" is among the providers`);
    if (deaths >= MAX_DEATHS) throw named('Resque::DirtyExit', `${deaths} workers have died while they held this job`);
    scope.payload = handler.takesDto && job.args.length === 1 ? job.args[0] : job.args;
    await handler.call(scope);
  }

  /** Repeats a write until Redis takes it or the job is interrupted. */
  async #persist<T>(scope: ResqueScope, write: () => Promise<T>): Promise<T | undefined> {
    for (let logged = false; !scope.signal.aborted; await sleep(RETRY_PAUSE)) {
      try {
        return await write();
      } catch (err) {
        // The connection logs an outage itself.
        if (logged || err instanceof RedisUnavailableError) continue;
        this.logger.in(scope).error({ err }, "Redis refuses the job's record. Trying again");
        logged = true;
      }
    }
    return undefined;
  }
}

/** An error under the name that Ruby's Resque gives the same failure. */
function named(name: string, message: string): Error {
  return Object.assign(new Error(message), { name });
}
