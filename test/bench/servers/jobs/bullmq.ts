import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { CONCURRENCY, measure } from './measure.js';

const connection = new Redis(process.env.QUEUE_URL!, { maxRetriesPerRequest: null });
const queue = new Queue('default', { connection });

await measure({
  dispatch: (count) => Promise.all(Array.from({ length: count }, () => queue.add('empty', {}))),
  async work(done) {
    // Keeps as many finished jobs as Tenon does by default.
    const options = { connection, concurrency: CONCURRENCY, removeOnComplete: { count: 10_000 } };
    const worker = new Worker('default', async () => done(), options);
    return () => worker.close();
  },
});
