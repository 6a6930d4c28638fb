import path from 'node:path';
import { temporaryFolder } from '../support/folder.js';
import { ROOT, startProcess } from '../support/process.js';

export type Server = Awaited<ReturnType<typeof startServer>>;

/** Starts the app of `test/fixtures/src/drills` on the built package, in a folder that holds its SQLite files. */
export async function startServer(env: Record<string, string> = {}, cwd = temporaryFolder(), wrapper: string[] = []) {
  const uploads = temporaryFolder();
  const program = path.join(ROOT, 'test/fixtures/dist/drills/server.js');
  const [command, ...args] = [...wrapper, process.execPath, '--expose-gc', program];
  const unset = { AMQP_URL: '', RESQUE_URL: '', QUEUE_URL: '', DATABASE_URL: '', CACHE_URL: '', CHANNELS_URL: '' };
  const started = startProcess(command, args, {
    cwd,
    env: { ...unset, APP_LISTEN: '127.0.0.1:0', LOG_LEVEL: 'info', TMPDIR: uploads, ...env },
  });
  const lines = (pattern: RegExp) => [...started.output().matchAll(pattern)].map((match) => match[1]);
  return {
    ...started,
    url: await started.url(),
    /** Its temporary folder. */
    uploads,
    /** The ids that it has noted under this word. */
    journal: (what: string) => lines(new RegExp(`^journal ${what} (\\S+)\\n`, 'gm')),
    /** Its log entries of the level `error` and above. */
    errors: () => lines(/^(\{"level":(?:[56]0|"error"|"fatal").*)\n/gm).map((line) => JSON.parse(line)),
  };
}
