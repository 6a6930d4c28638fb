import type { Reporter, SerializedError, TestCase, TestModule } from 'vitest/node';
import type {} from './drill.js';

const VERDICTS = { passed: 'ok', failed: 'FAILED', skipped: 'NOT RUN', pending: 'NOT RUN' };

/** Prints what each drill accepted and lost. A drill that could not run fails the command. */
export class DrillReporter implements Reporter {
  onTestCaseResult(drill: TestCase) {
    const { state, errors = [] } = drill.result();
    const seconds = Math.round((drill.diagnostic()?.duration ?? 0) / 1000);
    console.log(`\n${drill.fullName}: ${VERDICTS[state]} (${seconds} s)`);
    for (const { what, accepted, lost, note = '' } of drill.meta().tallies ?? []) {
      const counts = `${String(accepted).padStart(8)} accepted ${String(lost).padStart(5)} lost`;
      console.log(`  ${what.padEnd(44)} ${counts}  ${note}`.trimEnd());
    }
    errors.forEach(printError);
  }

  onTestRunEnd(files: readonly TestModule[], unhandled: readonly SerializedError[]) {
    const errors = [...files.flatMap((file) => file.errors()), ...unhandled];
    errors.forEach(printError);

    const drills = files.flatMap((file) => [...file.children.allTests()]);
    const passed = drills.filter((drill) => drill.result().state === 'passed').length;
    const lost = drills.flatMap((drill) => drill.meta().tallies ?? []).reduce((sum, line) => sum + line.lost, 0);
    console.log(`\n${passed} of ${drills.length} drills passed; ${lost} lost`);
    if (drills.length === 0 || passed < drills.length || errors.length > 0) process.exitCode = 1;
  }
}

function printError({ stack, message }: SerializedError) {
  console.log((stack ?? message).replaceAll(/^/gm, '  '));
}
