import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from 'bullmq';
import type { Logger } from '#core';
import { decided, type Attempt, type ClaimedJob, type Consumer, type Outcome, type WorkPlan } from '../driver.js';
import { Handicap } from '../handicap.js';
import { startBullWorker, type Complete } from './bull-worker.js';
import { escapeName, isRefusal, type JobData } from './job-format.js';
import { Lease } from './lease.js';
import { Pruner } from './pruner.js';
import type { BullMq, Server } from './server.js';

/** Leases are renewed at least this often, because a refused renewal is how a worker hears of a cancellation. */
const HEARTBEAT = 500;
const RETRY = 200;

/** Works one queue: starts attempts, keeps their leases and stores their outcomes. */
export class BullMqConsumer implements Consumer {
  readonly #worker: ReturnType<typeof startBullWorker>;
  readonly #pruner: Pruner;
  readonly #leases = new Map<string, Lease>();
  readonly #handicap = new Handicap();
  readonly #period: number;
  readonly #heartbeat: NodeJS.Timeout;
  #renewing = false;
  #stopping: Promise<void> | undefined;

  constructor(
    bullmq: BullMq,
    private readonly server: Server,
    private readonly plan: WorkPlan,
    private readonly start: (job: ClaimedJob) => Attempt,
    private readonly onError: (error: unknown) => void,
    private readonly logger: Logger,
  ) {
    this.#worker = startBullWorker(bullmq, server, plan, { run: this.#run, onError, handicap: this.#handicap });
    this.#pruner = new Pruner(server, plan, onError);
    this.#period = Math.min(plan.lease / 4, HEARTBEAT);
    this.#heartbeat = setInterval(() => this.#beat(), this.#period);
  }

  stop(): Promise<void> {
    return (this.#stopping ??= this.#worker.stop(false).then(() => {
      clearInterval(this.#heartbeat);
      return this.#pruner.finish();
    }));
  }

  /** Gives up whatever still runs. Those jobs are waiting again when their leases end. */
  abandon(): void {
    this.#stopping ??= this.#worker.stop(true);
    clearInterval(this.#heartbeat);
    for (const lease of this.#leases.values()) lease.lose('lost');
  }

  readonly #run = async (job: Job<JobData>, complete: Complete) => {
    const id = job.id!;
    this.#leases.get(id)?.lose('lost');
    const lease = new Lease(job, this.server, this.#stopping ? handBack : this.start);
    this.#leases.set(id, lease);
    const outcome = await lease.attempt.outcome;
    this.#handicap.note(outcome);
    if (lease.written) await lease.written;
    const next = await this.#store(lease, outcome, complete);
    if (this.#leases.get(id) === lease) this.#leases.delete(id);
    this.#pruner.noteFinished();
    return next;
  };

  /** Tries for as long as the lease may hold, so that a short outage does not make a job run twice. */
  async #store(lease: Lease, outcome: Outcome, complete: Complete) {
    const giveUpAt = performance.now() + this.plan.lease;
    while (!lease.lost) {
      try {
        if (outcome.kind === 'completed') return await this.server.call(() => complete(outcome.result));
        return await lease.store(outcome, this.#worker.backend);
      } catch (err) {
        if (isRefusal(err)) return lease.lose('lost');
        if (this.#stopping || performance.now() > giveUpAt) {
          return this.logger.warn(
            { err, jobId: lease.job.id },
            'An outcome could not be stored: the job will run again',
          );
        }
        await sleep(RETRY);
      }
    }
  }

  #beat(): void {
    const now = performance.now();
    const due: Lease[] = [];
    for (const lease of this.#leases.values()) {
      if (now - lease.renewedAt > this.plan.lease) lease.lose('lost');
      else if (!lease.lost && now - lease.renewedAt > this.#period / 2) due.push(lease);
    }
    this.#pruner.tick();
    if (due.length === 0 || this.#renewing) return;
    this.#renewing = true;
    void this.#renew(due, now)
      .catch(this.onError)
      .finally(() => (this.#renewing = false));
  }

  async #renew(leases: Lease[], now: number): Promise<void> {
    const { backend } = this.#worker;
    const ids = leases.map(({ job }) => job.id!);
    const tokens = leases.map(({ job }) => job.token!);
    const held = await this.server.renew(escapeName(this.plan.queue), ids, tokens, this.plan.lease);
    await Promise.all(
      leases.map(async (lease) => {
        const id = lease.job.id!;
        if (!held.has(id)) return;
        if (held.get(id)) return void (lease.renewedAt = now);
        const job = await this.server.call(() => backend.getJobData(id));
        if (this.#leases.get(id) === lease) lease.lose(job?.failedReason === 'cancelled' ? 'cancelled' : 'lost');
      }),
    );
  }
}

function handBack(): Attempt {
  return decided({ kind: 'released', runAt: 0 });
}
