// Fan-out to 2,000 subscribers of one channel.
import { subscribe } from './lib/audience.js';
import { moveToLoadCore, startServer } from './lib/server.js';
import { median, withSpread } from './lib/statistics.js';

const RIVALS = ['bare', 'better-sse', 'nest'];
const MODES = { 'burst of 100': [100, true], 'one at a time': [20, false] };
const STARTS = 3;
const ROUNDS = 3;

/** The servers take short turns, so that a slow spell of the machine hits them all. */
async function ratesOfOneStart() {
  const servers = await Promise.all(['tenon', ...RIVALS].map((name) => startServer(`streams/${name}`)));
  const audiences = [];
  for (const server of servers) audiences.push(await subscribe(server, 2000));

  const rates = {};
  for (const [mode, load] of Object.entries(MODES)) {
    const rounds = audiences.map(() => []);
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [index, audience] of audiences.entries()) rounds[index].push(await audience.rate(...load));
    }
    rates[mode] = rounds.map(([_warmUp, ...measured]) => median(measured));
  }
  await Promise.all(audiences.map((audience) => audience.leave()));
  await Promise.all(servers.map((server) => server.stop()));
  return rates;
}

moveToLoadCore();
const starts = [];
for (let start = 1; start <= STARTS; start++) {
  console.error(`fan-out: start ${start} of ${STARTS}`);
  starts.push(await ratesOfOneStart());
}
const rowOf = (rates) => ({
  'Tenon, messages/s': Math.round(median(rates.map(([tenon]) => tenon))),
  ...Object.fromEntries(
    RIVALS.map((rival, index) => [`× ${rival}`, withSpread(rates.map(([tenon, ...rivals]) => tenon / rivals[index]))]),
  ),
});
console.table(Object.fromEntries(Object.keys(MODES).map((mode) => [mode, rowOf(starts.map((rates) => rates[mode]))])));
