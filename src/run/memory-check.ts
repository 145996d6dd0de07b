/** Warns, before any time is spent, of a run that is unlikely to fit in memory. */
import { totalmem } from 'node:os';
import type { Distribution } from '../output/distribution.js';

/** What this process may use: the machine's memory, or less under a container's or a scheduler's limit. */
function usableBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

/** Null if the run fits. Other hosts are taken to be like this one. */
export function memoryWarning(rankBytes: number, distribution: Distribution, usable = usableBytes()): string | null {
  const ranks = Math.ceil(distribution.worldSize / Math.max(1, distribution.numNodes));
  if (rankBytes * ranks <= usable) return null;
  const advice =
    ranks > 1
      ? 'a rank shares its cuts among its threads, so run fewer ranks with more threads each'
      : 'use fewer iterations, forward passes or threads';
  return (
    `this run may come to need ${gibibytes(rankBytes * ranks)} on each host ` +
    `(${ranks} × ${gibibytes(rankBytes)} per rank), and this one has ${gibibytes(usable)}: ${advice}`
  );
}

function gibibytes(bytes: number): string {
  return `${(bytes / 2 ** 30).toFixed(1)} GiB`;
}
