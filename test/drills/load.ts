import { once } from 'node:events';
import { request, type Agent, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

export interface Answer {
  id: string;
  /** 0 if no whole answer came. */
  status: number;
  body: string;
  took: number;
}

interface CallOptions {
  id?: string;
  agent?: Agent | false;
  type?: string;
  /** Sent 20 ms apart. */
  body?: (string | Buffer)[];
}

/** One request, as in `call(url, 'GET /ping')`, which is never retried. It waits past the server's own timeout. */
export async function call(url: string, line: string, options: CallOptions = {}): Promise<Answer> {
  const { id = 'probe', agent = false, type = 'application/json', body = [] } = options;
  const [method, path] = line.split(' ');
  const began = performance.now();
  const headers = { 'x-request-id': id, 'content-type': type };
  const sent = request(url + path, { method, agent, headers, signal: AbortSignal.timeout(40_000) });
  const answer = once(sent, 'response')
    .then(async ([response]: IncomingMessage[]) => ({ status: response.statusCode!, body: await text(response) }))
    .catch((error) => ({ status: 0, body: error.message }));
  sent.on('error', () => {});
  for (const [index, part] of body.entries()) sent.write(index === 0 ? part : await sleep(20, part));
  sent.end();
  return { id, ...(await answer), took: performance.now() - began };
}

export const succeeded = ({ status }: Answer) => status >= 200 && status < 300;

export const idsOf = (answers: Answer[]) => answers.map(({ id }) => id);

/** Starts a task at each interval, whether or not the earlier ones have ended, so a stall does not ease the load. */
export function keepUp<T>(name: string, interval: number, task: (id: string) => Promise<T>) {
  const started: Promise<unknown>[] = [];
  const results: T[] = [];
  const timer = setInterval(
    () => started.push(task(`${name}-${started.length}`).then((r) => results.push(r))),
    interval,
  );
  onTestFinished(() => clearInterval(timer));
  return {
    /** Grows as tasks end. */
    results,
    async stop() {
      clearInterval(timer);
      await Promise.all(started);
    },
  };
}
