import type { BootProblem } from '#core';
import { unsetVariable, type Environment } from '../env/environment.js';

/** Replaces `${NAME}` and `${NAME:-default}` in one string; `$${` gives `${`. A variable's value is never read again. */
export function substitute(text: string, environment: Environment, at: string, problems: BootProblem[]): string {
  const opening = /\$?\$\{/g;
  let result = '';
  let done = 0;
  for (let match; (match = opening.exec(text));) {
    result += text.slice(done, match.index);
    done = opening.lastIndex;
    if (match[0] === '$${') {
      result += '${';
      continue;
    }

    const end = closingBrace(text, done);
    const [, name, fallback] = (end >= 0 && /^([A-Za-z_]\w*)(?::-(.*))?$/s.exec(text.slice(done, end))) || [];
    if (!name) {
      const fix = 'Write ${NAME} or ${NAME:-default}, or $${ for a literal ${.';
      problems.push({ code: 'TENON_CONFIG_SYNTAX', at, message: 'A ${ does not start a variable.', fix });
      break;
    }

    const value = environment.get(name) ?? (fallback && substitute(fallback, environment, at, problems));
    if (value === undefined) {
      const fix = `Set it in the environment or in .env, or give it a default: \${${name}:-default}.`;
      problems.push(unsetVariable(name, at, fix));
    }
    result += value ?? '';
    done = opening.lastIndex = end + 1;
  }
  return result + text.slice(done);
}

function closingBrace(text: string, start: number): number {
  for (let at = start, depth = 1; at < text.length; at++) {
    if (text[at] === '{') depth++;
    else if (text[at] === '}' && --depth === 0) return at;
  }
  return -1;
}
