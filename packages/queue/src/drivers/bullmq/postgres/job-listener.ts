import { setTimeout as sleep } from 'node:timers/promises';
import type { Alarm } from '#core';
import { Alarms } from '../alarms.js';
import type { PostgresLink } from './postgres-link.js';

const CHANNEL = 'bullmq_jobs';

/** How often the connection is tried, since one that only listens never learns that it is dead. */
const CHECK = 4000;

/** Hears BullMQ's notifications for all queues on one connection, where BullMQ would open one for each. */
export class JobListener {
  readonly #alarms = new Alarms();
  #listening = false;

  constructor(private readonly link: PostgresLink) {}

  add(queue: string, alarm: Alarm): () => void {
    const remove = this.#alarms.add(queue, alarm);
    if (!this.#listening) void this.#keepListening();
    return remove;
  }

  async #keepListening(): Promise<void> {
    this.#listening = true;
    // Workers also ask by the clock, and they report an outage.
    while (this.#alarms.size > 0) await this.#listen().catch(() => sleep(500, undefined, { ref: false }));
    this.#listening = false;
  }

  async #listen(): Promise<void> {
    const client = await this.link.connect({ query_timeout: CHECK });
    try {
      client.on('notification', ({ payload = '' }) => this.#alarms.ring(payload));
      await client.query(`LISTEN ${CHANNEL}`);
      for (const queue of this.#alarms.idle) this.#alarms.ring(queue);
      while (this.#alarms.size > 0) {
        await sleep(CHECK, undefined, { ref: false });
        await client.query('SELECT 1');
      }
    } finally {
      await client.end();
    }
  }
}
