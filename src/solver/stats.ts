/** Counters of solver work. One "solve" is one stage LP brought to its optimum, however many rounds that takes. */

export interface SolverStats {
  solves: number;
  /** Solves that succeeded only on a retry. */
  retried: number;
  failures: number;
  retryAttempts: number;
  /** By retry level, from 0: the solves recovered at that level. */
  recoveredAtLevel: number[];
  basesOffered: number;
  basesRejected: number;
  /** Calls of the simplex method: a solve needs one more each time that it adds lazy rows. */
  rounds: number;
  pivots: number;
  /** Time inside HiGHS, by the kind of call. */
  solveMs: number;
  loadModelMs: number;
  setBoundsMs: number;
  setBasisMs: number;
  addRowsMs: number;
  /** Time spent evaluating the cut pool. */
  scanMs: number;
}

export function emptyStats(): SolverStats {
  return {
    solves: 0,
    retried: 0,
    failures: 0,
    retryAttempts: 0,
    recoveredAtLevel: [],
    basesOffered: 0,
    basesRejected: 0,
    rounds: 0,
    pivots: 0,
    solveMs: 0,
    loadModelMs: 0,
    setBoundsMs: 0,
    setBasisMs: 0,
    addRowsMs: 0,
    scanMs: 0,
  };
}

type Counter = Exclude<keyof SolverStats, 'recoveredAtLevel'>;
const COUNTERS = Object.keys(emptyStats()).filter((key) => key !== 'recoveredAtLevel') as Counter[];

/** Adds `part` to `total`, and returns `total`. */
export function addStats(total: SolverStats, part: SolverStats): SolverStats {
  for (const counter of COUNTERS) total[counter] += part[counter];
  part.recoveredAtLevel.forEach((count, level) => {
    total.recoveredAtLevel[level] = (total.recoveredAtLevel[level] ?? 0) + count;
  });
  return total;
}
