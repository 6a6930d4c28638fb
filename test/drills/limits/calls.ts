import type { InputServer } from '../input-server.js';
import { KB, MB, type Probe } from './probe.js';

type Call = [row: string, method: string, usual: number, limit: number, refusal: RegExp, more?: Partial<Probe>];

const EVICTS = { worksThrough: true, slow: true };

/** The methods are those of `test/fixtures/src/inputs/calls.ts`. */
const CALLS: Call[] = [
  ['name and value of a cookie that is set', 'cookie', 100, 4096, /the limit is 4096/],
  ['depth of a DTO', 'dtoDepth', 3, 64, /^422 /],
  ["a job's payload or saved state", 'payload', KB, MB, /limit of 1048576 bytes \(maxPayload\)/],
  ["a job's result", 'result', KB, MB, /is dead: .*limit of 1048576 bytes/],
  ['nesting of a payload, state or result', 'nesting', 4, 128, /more than 128 levels/],
  ["a job's name; a queue's name", 'queueName', 8, 100, /up to 100 letters/, { as: 'queue' }],
  ["a job's key", 'key', 20, 500, /1 to 500 characters/],
  ["a job's delay or backoff", 'delay', 1, 36_525, /100 years at most/],
  ['steps of a chain', 'chain', 3, 1000, /at most 1000 steps/],
  ['the cache in memory', 'cacheEntries', 100, 10_000, /The oldest has gone/, { ...EVICTS, as: 'entries' }],
  ['a cached value', 'cacheValue', 10 * KB, 8 * MB, /not stored/, { worksThrough: true }],
  ['clients of a rate limit in memory', 'rateLimitClients', 1000, 100_000, /starts anew/, { ...EVICTS, far: 150_000 }],
  ['rows in a page of `paginate`', 'page', 20, 100, /^422 .*from 1 to 100/],
  ['a password', 'password', 12, 72, /^422 .*at most 72 bytes/],
  ["an access token's name", 'tokenName', 10, 255, /^422 .*at most 255 characters/],
  ['its abilities, as JSON', 'abilities', 50, 65_535, /^422 .*at most 65535 bytes/],
];

/** These are in `brokers.ts`, beside it. */
const BROKER_CALLS: Call[] = [
  ['a RabbitMQ message or reply', 'message', KB, MB, /maxPayload is 1048576/],
  ['a Resque job, as JSON', 'resqueJob', KB, MB, /limit of 1048576 bytes \(maxPayload\)/],
  ['nesting of a Resque argument', 'resqueNesting', 4, 97, /over 97 levels/],
  ['a Resque class or queue name', 'resqueName', 15, 200, /1 to 200 characters/],
];

const probesOf = (path: string, calls: Call[]) => (server: Pick<InputServer, 'ask'>) =>
  calls.map(([row, method, usual, limit, refusal, more]): Probe => {
    return { row, usual, limit, refusal, send: (n) => server.ask(`${path}/${method}/${n}`, { body: '' }), ...more };
  });

export const callProbes = probesOf('/calls', CALLS);
export const brokerProbes = probesOf('/brokers', BROKER_CALLS);
