import type { NewJob } from '../driver.js';
import { escapeName, toBullJob, unescapeName } from './job-format.js';
import type { Server } from './server.js';

/** One command holds no more jobs or characters than this, so that it is answered in time. */
const MOST_JOBS = 500;
const MOST_TEXT = 4_000_000;

interface Batch {
  readonly jobs: NewJob[];
  readonly ids: Promise<string[]>;
}

/** Adds jobs. Those that reach one queue in the same tick travel together. */
export class Producer {
  readonly #gathering = new Map<string, Batch>();
  readonly #unsettled = new Set<Promise<unknown>>();

  constructor(private readonly server: Server) {}

  add(jobs: readonly NewJob[]): Promise<string[]> {
    const places = jobs.map((job) => {
      const batch = this.#gathering.get(job.queue) ?? this.#gather(job.queue);
      return { ids: batch.ids, index: batch.jobs.push(job) - 1 };
    });
    const [only] = places;
    if (places.length === 1) return only!.ids.then((ids) => [ids[only!.index]!]);
    return Promise.all(places.map(({ ids, index }) => ids.then((all) => all[index]!)));
  }

  async settle(): Promise<void> {
    await Promise.allSettled(this.#unsettled);
  }

  #gather(queue: string): Batch {
    const jobs: NewJob[] = [];
    const ids: Promise<string[]> = new Promise((resolve) => process.nextTick(resolve))
      .then(async () => {
        this.#gathering.delete(queue);
        const name = escapeName(queue);
        return (await Promise.all([this.#send(name, jobs), this.server.register(name)]))[0];
      })
      .finally(() => this.#unsettled.delete(ids));
    this.#unsettled.add(ids);
    this.#gathering.set(queue, { jobs, ids });
    return { jobs, ids };
  }

  async #send(queue: string, jobs: NewJob[]): Promise<string[]> {
    const ids: string[] = [];
    for (const part of partsOf(jobs)) {
      if (replaces(part[0]!)) {
        ids.push(await this.#replace(queue, part[0]!));
        continue;
      }
      const added = await this.server.add(queue, part.map(toBullJob));
      ids.push(...part.map((job, index) => (job.key === undefined ? job.id : unescapeName(added[index]!))));
    }
    return ids;
  }

  /** BullMQ's own `replace` reaches only a delayed job. Each turn of the loop means that the holder changed state. */
  async #replace(queue: string, newJob: NewJob): Promise<string> {
    const { server } = this;
    const job = toBullJob(newJob);
    const key = job.deduplicationId!;
    for (let holder: string | undefined; ;) {
      // The id of a follower has been given out already, so it stays, unless that follower has become the holder.
      const given = (await server.follower(queue, key))?.id;
      const id = given && given !== holder ? given : job.id;
      holder = (await server.add(queue, [{ ...job, id }]))[0]!;
      if (holder === job.id) return newJob.id;
      if (await server.replace(queue, holder, job.data, job.timestamp + job.opts.delay!)) return unescapeName(holder);
      const follower = await server.follower(queue, key);
      if (!follower || follower.id === holder) continue;
      // An earlier follower is still there, unchanged, if the holder was between two attempts.
      const { payload, runAt } = follower.data;
      if (payload === newJob.payload && runAt === newJob.runAt) return unescapeName(follower.id);
    }
  }
}

function replaces({ key, onConflict }: NewJob): boolean {
  return key !== undefined && onConflict === 'replace';
}

/** A job that replaces another is a part by itself. */
function* partsOf(jobs: NewJob[]): Generator<NewJob[]> {
  let part: NewJob[] = [];
  let text = 0;
  for (const job of jobs) {
    if (part[0] && (replaces(job) || replaces(part[0]) || part.length === MOST_JOBS || text > MOST_TEXT)) {
      yield part;
      part = [];
      text = 0;
    }
    part.push(job);
    text += job.payload.length + job.terms.length;
  }
  yield part;
}
