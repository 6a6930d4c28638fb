import assert from 'node:assert/strict';
import fc from 'fast-check';
import { decodeValue, encodeValue, NewerFormatError } from '#core';
import { MigrationError } from '../../../packages/database/src/migrations/error.js';
import { parseMigration } from '../../../packages/database/src/migrations/sections.js';
import { decodeJob } from '../../../packages/resque/src/format/decode-job.js';
import { failedRecord } from '../../../packages/resque/src/format/records.js';
import { anyText, joined, oneOf, unlessRefused, withoutHanging, type Target } from './fuzzer.js';
import { JSON_TOKENS } from './wire.js';

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(anyText, fc.double(), fc.bigInt(), fc.date({ noInvalidDate: true }), oneOf(null, undefined, true)),
    fc.uint8Array().chain((bytes) => oneOf(bytes, Buffer.from(bytes))),
    fc.array(tie('value'), { maxLength: 3 }).chain((all) => oneOf(all, new Set(all), new Map(all.entries()))),
    fc.dictionary(oneOf('a', '$', 'v', '__proto__', 'constructor', 'toJSON'), tie('value'), {
      maxKeys: 3,
      noNullPrototype: true,
    }),
  ),
}));

const inner = oneOf(';', '\n-- down\n', '/*', '--', 'END;', '(', 'é');
const ANYWHERE = [
  joined("INSERT INTO t VALUES ('a''", inner, "')"),
  joined('SELECT "', inner, '" /* ; */ FROM t'),
  oneOf('SELECT CASE WHEN a THEN 1 END -- ;\nFROM t', 'CREATE TABLE t (begin INT, end INT)'),
];
const STATEMENTS = {
  sqlite: [
    joined('SELECT [', inner, ']'),
    oneOf('CREATE TRIGGER a AFTER INSERT ON t BEGIN SELECT CASE 1 WHEN 1 THEN 2 END; END'),
  ],
  postgres: [
    joined('DO $a$ ', inner, ' $$ $a$'),
    joined("SELECT E'\\'", inner, "' /* /* ; */ ; */ + 1"),
    oneOf('CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; END'),
  ],
  mysql: [
    joined('SELECT `', inner, "`, '\\';' # ;\n+ 1"),
    oneOf('CREATE PROCEDURE p() BEGIN IF a THEN SELECT 1; END IF; END'),
  ],
};

function migrations(dialect: keyof typeof STATEMENTS): Target {
  return {
    name: `migrations for ${dialect}`,
    grammar: fc.array(fc.oneof(...ANYWHERE, ...STATEMENTS[dialect]), { maxLength: 5 }).map((means) => ({
      text: `-- up\n${means.map((sql) => `${sql};\n`).join('')}-- down\nDROP TABLE t;\n`,
      means,
    })),
    tokens: [
      ';',
      "'",
      '`',
      '$$',
      '/*',
      '*/',
      '/*!',
      '(',
      ')',
      ' BEGIN ',
      ' END',
      '\n-- up\n',
      '\n-- down\n',
      ';\nDELIMITER $$\n',
      ';COMMIT;',
    ],
    run: ({ text, means }) =>
      unlessRefused([MigrationError], means, () =>
        parseMigration({ name: '1_a', path: '1_a.sql', text }, dialect).up.statements.map(({ sql }) => sql),
      ),
  };
}

export const STORED_TARGETS: Target[] = [
  {
    name: 'the payload encoding',
    grammar: value.map((one) => ({ text: encodeValue([one]), means: [one] })),
    tokens: [
      ...JSON_TOKENS,
      '2:',
      '"$":"map",',
      '"$":"bigint",',
      '"$":"object",',
      '"v":[[]],',
      '{"$":"object","v":[[{"toString":1},1]]},',
    ],
    run: ({ text, means }) => unlessRefused([SyntaxError, NewerFormatError], means, () => decodeValue(text)),
  },
  {
    name: 'Resque jobs',
    grammar: fc
      .array(fc.jsonValue({ maxDepth: 3 }), { maxLength: 3 })
      .map((args) => ({ text: JSON.stringify({ class: 'A', args }) })),
    tokens: [...JSON_TOKENS, '"class":', '"args":'],
    run({ text }) {
      const job = withoutHanging(() => decodeJob(Buffer.from(text), 2000));
      // Whatever came, the failed list must be able to keep it.
      assert.equal(typeof JSON.parse(failedRecord('worker', 'mail', job.json, new Error('no'))).payload, 'object');
      return !('error' in job);
    },
  },
  migrations('sqlite'),
  migrations('postgres'),
  migrations('mysql'),
];
