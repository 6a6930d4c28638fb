import type { Logger } from '#core';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** How long a closed app's process may stay up on handles that nobody closed. */
const STRAGGLERS = 1000;

/** Ctrl-C reaches a process twice when npm runs it, so a repeat this soon is the same request. */
const ECHO = 1000;

/** Closes on the first signal and exits at once on a later one. Returns a function that stops listening. */
export function closeOnSignals(close: () => Promise<boolean>, logger: Logger): () => void {
  let firstAt: number | undefined;
  const onSignal = (signal: NodeJS.Signals) => {
    if (firstAt !== undefined) {
      if (performance.now() - firstAt > ECHO) process.exit(1);
      return;
    }
    firstAt = performance.now();
    logger.info({ signal }, 'Shutting down');
    void close().then((clean) => {
      if (!clean) process.exitCode = 1;
      // Another app in this process may still be closing, and will then exit by itself.
      if (process.listenerCount(signal) === 0) setTimeout(() => process.exit(), STRAGGLERS).unref();
    });
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return () => SIGNALS.forEach((signal) => process.off(signal, onSignal));
}
