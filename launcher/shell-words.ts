/** Between a list of words and the line that a POSIX shell reads as that list. */
import { CobreError } from '../src/errors.js';

export function joinWords(words: readonly string[]): string {
  return words
    .map((word) => (/^[\w./:@+-][\w./:=@+-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(' ');
}

/** Splits at spaces outside quotes. Nothing else is special: no variable, pattern or backslash. */
export function splitWords(line: string, flag: string): string[] {
  const word = /(?:[^\s'"]|'[^']*'|"[^"]*")+/g;
  const words = line.match(word);
  if (!words || line.replace(word, '').trim() !== '') {
    throw new CobreError('io', `${flag} must be a command with its quotes closed, but is ${JSON.stringify(line)}`);
  }
  return words.map((text) => text.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
}
