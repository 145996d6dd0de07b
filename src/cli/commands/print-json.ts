/** JSON on stdout, for scripts. */
import { formatJson } from '../../output/files.js';
import { harmless, printOut } from '../terminal.js';

export function printJson(contents: unknown): void {
  printOut(formatJson(contents).split('\n').map(harmless));
}
