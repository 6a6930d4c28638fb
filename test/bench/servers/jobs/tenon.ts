import { App, createApp } from 'tenonjs';
import { Job, Queue, QueueModule } from 'tenonjs/queue';
import { CONCURRENCY, measure } from './measure.js';

let onJob: () => void;

@Job('empty')
class Empty {
  handle(_payload: object) {
    onJob();
  }
}

@App({ imports: [QueueModule.configure({ queues: { default: { concurrency: CONCURRENCY } } })], providers: [Empty] })
class Bench {}

const producer = await createApp(Bench, { env: { QUEUE_WORK: 'false' } });
const queue = producer.get(Queue);

await measure({
  dispatch: (count) => Promise.all(Array.from({ length: count }, () => queue.dispatch(Empty, {}))),
  async work(done) {
    onJob = done;
    const worker = await createApp(Bench);
    return () => worker.close();
  },
});
