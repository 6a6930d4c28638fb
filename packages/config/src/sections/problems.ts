import type { BootProblem, Class } from '#core';
import { mapLeaves, valueAt } from '../toml/table.js';

type Section = { name: string; type: Class };

export function invalidConfig({ name, type }: Section, key: string, message: string, fix?: string): BootProblem {
  const [file, ...tables] = name.split('.');
  const place = [...tables, key].filter(Boolean).join('.');
  return {
    code: 'TENON_INVALID_CONFIG',
    at: `config/${file}.toml${place && `, ${place}`}`,
    message,
    fix: fix ?? `Correct the value or the variable that it comes from, or change the rules of ${type.name}.`,
  };
}

/** A rule's own message may quote the value, which may be a secret. It is then left out. */
export function brokenRule(
  section: Section,
  input: unknown,
  { key, rule, message }: { key: string; rule: string; message: string },
): BootProblem {
  const value = valueAt(input, key);
  let quotes = false;
  mapLeaves(value, (leaf) => {
    const text = typeof leaf === 'string' || typeof leaf === 'number' ? String(leaf).trim().toLowerCase() : '';
    quotes ||= text !== '' && message.toLowerCase().includes(text);
  });
  const verdict = `${value === undefined ? 'It is missing, which breaks' : 'It breaks'} the rule ${rule}`;
  return invalidConfig(section, key, quotes ? `${verdict}.` : `${verdict}: ${message}.`);
}
