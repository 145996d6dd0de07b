/** Writing what can still be written, once a run is ending badly. */
import { CobreError } from '../errors.js';
import type { RunSetting } from './context.js';

/** Returns whether `write` was done. Its failure is a warning, so as not to hide the error that ended the run. */
export async function salvage({ locks, emit }: RunSetting, write: () => unknown): Promise<boolean> {
  if (!locks.areHeld()) return false;
  try {
    await write();
    return true;
  } catch (error) {
    if (!(error instanceof CobreError)) throw error;
    emit({ type: 'warning', message: error.message });
    return false;
  }
}

/** Whether `error` is the abort of the run, and not a failure. */
export function isShutdown(error: unknown, signal: AbortSignal | undefined): boolean {
  return signal?.aborted === true && error === signal.reason;
}
