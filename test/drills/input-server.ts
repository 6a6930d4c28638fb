import { Agent, request, type IncomingHttpHeaders, type OutgoingHttpHeaders } from 'node:http';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { ROOT, startProcess } from '../support/process.js';

/** Node ends the process if its heap needs more. Buffers are outside the heap, so the process's peak is checked too. */
const HEAP_MB = 256;
const PEAK_MB = 768;

export type InputServer = Awaited<ReturnType<typeof startInputServer>>;

export interface Sent {
  headers?: OutgoingHttpHeaders;
  /** Makes it a POST. */
  body?: string | Buffer;
  /** Ends a stream once this is true of what has come. It is first asked when the headers are there. */
  until?: (text: string) => boolean;
  /** How much silence counts as a hang. */
  patience?: number;
}

export interface Answer {
  status: number;
  text: string;
  headers?: IncomingHttpHeaders;
}

/** Starts the app of `test/fixtures/src/inputs` on the built package, under a cap on memory. */
export async function startInputServer(env: Record<string, string> = {}) {
  const program = path.join(ROOT, 'test/fixtures/dist/inputs/server.js');
  const cwd = temporaryFolder({ 'public/a.txt': 'a'.repeat(100) });
  const unset = { AMQP_URL: '', RESQUE_URL: '', QUEUE_URL: '', DATABASE_URL: '', CACHE_URL: '', CHANNELS_URL: '' };
  const started = startProcess(process.execPath, [`--max-old-space-size=${HEAP_MB}`, program], {
    cwd,
    env: { ...unset, APP_LISTEN: '127.0.0.1:0', LOG_LEVEL: 'info', BCRYPT_ROUNDS: '4', TMPDIR: cwd, ...env },
  });
  const url = await started.url();
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());

  function ask(target: string, { headers, body, until, patience = 20_000 }: Sent = {}) {
    return new Promise<Answer>((resolve, reject) => {
      const method = body === undefined ? 'GET' : 'POST';
      const sent = request(url, { path: target, method, headers, agent, timeout: patience }, (response) => {
        const answer = { status: response.statusCode, headers: response.headers, text: '' };
        const take = (text: string) => {
          answer.text += text;
          if (!until?.(answer.text)) return;
          resolve(answer);
          sent.destroy();
        };
        response
          .setEncoding('utf8')
          .on('data', take)
          .on('error', reject)
          .on('end', () => resolve(answer));
        take('');
      });
      sent.on('error', reject).on('timeout', () => sent.destroy(new Error('It hangs')));
      sent.end(body);
    });
  }

  return {
    url,
    ask,
    output: started.output,
    /** The processor time that it has used, in milliseconds. Unlike the clock, this leaves out other processes. */
    cpu: async () => Number((await ask('/vitals/cpu')).text),
    /** Fails unless it still answers, with its prototypes as they were and within its cap. Gives its peak memory. */
    async expectUnharmed() {
      const { text } = await ask('/vitals').catch(() => expect.fail(`It died:\n${started.output().slice(-3000)}`));
      const { prototypesIntact, peakMb } = JSON.parse(text);
      expect(prototypesIntact, 'its prototypes are intact').toBe(true);
      expect(peakMb, 'its peak memory in MB').toBeLessThan(PEAK_MB);
      return `peak ${peakMb} MB of ${PEAK_MB}, with a heap of ${HEAP_MB} MB at most`;
    },
  };
}
