/** Turns whatever ended a command into a message and an exit code. */
import { CobreError, InvalidCaseError } from '../errors.js';
import { findingLines, messageLines } from './messages.js';
import { printErr } from './terminal.js';

/** Prints the error on stderr and returns the exit code. `quiet` leaves out the warnings of an invalid case. */
export function reportError(error: unknown, quiet = false): number {
  if (error instanceof InvalidCaseError) {
    const shown = error.findings.filter((finding) => !quiet || finding.severity === 'error');
    printErr(shown.flatMap((finding) => findingLines(finding)));
    return error.exitCode;
  }
  const failure = asFailure(error);
  printErr(messageLines('error', failure.message, failure.hints));
  return failure.exitCode;
}

/** Only a bug of ours shows its stack. */
function asFailure(error: unknown): CobreError {
  if (error instanceof CobreError) return error;
  if (error instanceof Error && 'syscall' in error) return new CobreError('io', error.message);
  const detail = (error instanceof Error && error.stack) || String(error);
  return new CobreError('internal', `internal failure: ${detail}`, [
    'this is a bug in cobre-ts: please report it with this message and the output of `cobre version`',
  ]);
}
