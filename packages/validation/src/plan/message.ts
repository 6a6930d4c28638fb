import type { ValidationArguments } from 'class-validator';
import type { Message } from '../description/description.js';

const TOKEN = /\$(?:property|target|value|constraint(\d+))/g;

/** Fills in class-validator's tokens, in one pass so that a value which itself holds a token stays as it is. */
export function formatMessage(message: Message, args: ValidationArguments): string {
  const { property, targetName, value } = args;
  // Whatever its type says, a rule with no arguments has no list.
  const constraints: unknown[] = args.constraints ?? [];
  const template = typeof message === 'function' ? message(args) : message;
  return (template ?? '').replace(TOKEN, (token, position?: string) => {
    if (token === '$property') return property;
    if (token === '$target') return targetName;
    if (token === '$value') return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : token;
    const index = Number(position) - 1;
    return index in constraints ? show(constraints[index]) : token;
  });
}

function show(constraint: unknown): string {
  if (Array.isArray(constraint)) return constraint.join(', ');
  return String(typeof constraint === 'symbol' ? constraint.description : constraint);
}
