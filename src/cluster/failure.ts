/** An error of a task, as plain data that keeps its class across the wire. */
import { CobreError, LpError } from '../errors.js';

export const FAILURE_KINDS = ['invalid', 'io', 'solver', 'internal', 'bug'] as const;

export interface Failure {
  kind: (typeof FAILURE_KINDS)[number];
  /** For a bug, the stack. */
  message: string;
  hints: readonly string[];
  lpText: string | null;
}

export function toFailure(error: unknown): Failure {
  if (error instanceof CobreError) {
    const lpText = error instanceof LpError ? error.lpText : null;
    return { kind: error.kind, message: error.message, hints: error.hints, lpText };
  }
  return { kind: 'bug', message: (error instanceof Error && error.stack) || String(error), hints: [], lpText: null };
}

export function fromFailure({ kind, message, hints, lpText }: Failure): Error {
  if (kind === 'bug') return Object.assign(new Error(message.split('\n')[0]), { stack: message });
  return lpText === null ? new CobreError(kind, message, hints) : new LpError(message, hints, lpText);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
