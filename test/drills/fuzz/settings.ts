import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Environment } from '#config';
import { toBytes, toMilliseconds, type BootProblem, type BootReport } from '#core';
import { parseEnvFile } from '../../../packages/config/src/env/env-file.js';
import { substitute } from '../../../packages/config/src/toml/substitute.js';
import { anyText, oneOf, unlessRefused, withoutHanging, type Case, type Target } from './fuzzer.js';

function measures(name: string, parse: (text: string) => number, units: Record<string, number>): Target {
  return {
    name,
    grammar: fc.tuple(fc.nat(), oneOf('', ' '), oneOf(...Object.keys(units))).map(([halves, gap, unit]) => ({
      text: `${halves / 2}${gap}${unit}`,
      means: Math.round((halves / 2) * units[unit]),
    })),
    tokens: [...Object.keys(units), '.', '-', 'e3', '0', ','],
    run: ({ text, means }) =>
      unlessRefused([RangeError], means, () => {
        const amount = parse(text);
        assert.ok(Number.isInteger(amount) && amount >= 0, `it gave ${amount}`);
        return amount;
      }),
  };
}

/** For the parsers that add to a boot's report instead of throwing. */
function reporting(parse: (text: string, problems: BootProblem[]) => unknown): Target['run'] {
  return ({ text, means }) => {
    const problems: BootProblem[] = [];
    const value = withoutHanging(() => parse(text, problems));
    for (const { code, at, message } of problems) assert.ok(code && at && message, 'a problem with no place or reason');
    if (means !== undefined) assert.deepEqual({ value, problems }, { value: means, problems: [] });
    return problems.length === 0;
  };
}

const environment = new Environment('.', new Map([['SET', '${SET}']]));
const { template } = fc.letrec<{ template: Case<string>; part: Case<string> }>((tie) => ({
  template: fc.array(tie('part'), { maxLength: 4 }).map((parts) => ({
    text: parts.map(({ text }) => text).join(''),
    means: parts.map(({ means }) => means).join(''),
  })),
  part: fc.oneof(
    { maxDepth: 3 },
    anyText.map((text) => text.replace(/[${}]/g, '')).map((text) => ({ text, means: text })),
    oneOf({ text: '${SET}', means: '${SET}' }, { text: '$${a}', means: '${a}' }),
    tie('template').map(({ text, means }) => ({ text: `\${UNSET:-${text}}`, means })),
  ),
}));

const assignment = fc
  .tuple(
    oneOf('', 'export ', '# note\n\n'),
    oneOf('A', 'b_1', 'a.b', 'constructor'),
    oneOf('', '"', "'", '`'),
    fc.string(),
    oneOf('', ' # note'),
  )
  .map(([before, name, quote, given, after]) => {
    const value = quote ? given.replace(/["'`\\]/g, '\n') : given.replace(/["'`#]/g, '').trim();
    return { text: `${before}${name}=${quote}${value}${quote}${after}`, means: [name, value] };
  });

export const SETTINGS_TARGETS: Target[] = [
  measures('durations', toMilliseconds, { ms: 1, s: 1000, m: 60_000, H: 3_600_000, d: 86_400_000, w: 604_800_000 }),
  measures('sizes', toBytes, { b: 1, kb: 1024, MB: 1024 ** 2, gb: 1024 ** 3 }),
  {
    name: '${VAR}',
    grammar: template,
    tokens: ['${', '$${', '}', '{', ':-', '$', '${UNSET}', '${UNSET:-', '${constructor}'],
    run: reporting((text, problems) => substitute(text, environment, 'app.toml', problems)),
  },
  {
    name: 'env files',
    grammar: fc.array(assignment, { maxLength: 4 }).map((lines) => ({
      text: lines.map(({ text }) => text).join('\n'),
      means: lines.map(({ means }) => means),
    })),
    tokens: ['=', '#', "'", '"', '`', '\\"', 'export ', ': ', '\nA=', '“'],
    run: reporting((text, problems) =>
      parseEnvFile(text, '.env', { add: (one) => problems.push(one) } as unknown as BootReport),
    ),
  },
];
