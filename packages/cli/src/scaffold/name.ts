import { CommandError } from '../command-error.js';

const MAX_LENGTH = 100;

/** A name as the user typed it, such as `admin/UserProfile`, in lower-case words. */
export interface Name {
  /** In kebab case. */
  folders: string[];
  words: string[];
}

/** A last word that equals `suffix` is dropped, so that `UserController` and `user` name the same controller. */
export function parseName(text: string, suffix?: string): Name {
  const refuse = (why: string) => new CommandError(`${JSON.stringify(text)} cannot be used as a name: ${why}.`);
  if (text.length > MAX_LENGTH) throw refuse(`it is longer than ${MAX_LENGTH} characters`);
  const parts = text.replace(/\.(?:ts|sql)$/, '').split(/[/\\]/);
  if (parts.includes('..') || /^(?:[/\\~]|[a-z]:)/i.test(text)) throw refuse('it must stay inside the project');
  if (!parts.every((part) => /^[\w .-]*$/.test(part))) throw refuse('use the letters a to z, digits, "-" and "_"');
  if (!parts.every((part) => /^[a-z]/i.test(part))) throw refuse('it must start with a letter, after each "/" too');

  const words = wordsOf(parts.pop()!);
  if (words.length > 1 && words.at(-1) === suffix) words.pop();
  return { folders: parts.map((part) => kebab(wordsOf(part))), words };
}

export function wordsOf(text: string): string[] {
  const spaced = text.replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z])/g, '$1$2 ');
  return spaced.toLowerCase().match(/[a-z\d]+/g) ?? [];
}

export function kebab(words: string[]): string {
  return words.join('-');
}

export function pascal(words: string[]): string {
  return words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
}

/** The words of the folders, then those of the name. */
export function allWords({ folders, words }: Name): string[] {
  return [...folders.flatMap(wordsOf), ...words];
}
