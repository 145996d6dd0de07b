/** The signals that ask a run to save and stop. */
import { constants } from 'node:os';

/** SIGUSR1 is what batch systems send ahead of a time limit, and SIGHUP what a closed terminal sends. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGUSR1', 'SIGHUP'] as const;

/** The shell's convention, but SIGUSR1 counts as SIGTERM. */
export function exitCodeOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal === 'SIGUSR1' ? 'SIGTERM' : signal];
}
