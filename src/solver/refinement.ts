/** Solves an LP more finely than HiGHS can at one go, by correcting a solution until it passes its check. */
import { Certificate } from './certificate.js';
import { Correction, type Zoom } from './correction.js';
import { equilibrate, type Scales } from './equilibration.js';
import type { Basis, Highs, Options } from './highs.js';
import type { LpCopy, Point } from './lp-copy.js';
import { NORMAL_OPTIONS, runOnce, TESTED_FACTORS } from './retry.js';
import type { SolverStats } from './stats.js';
import { AT_LOWER, AT_UPPER, BASIC } from './warm-start.js';

export interface Estimate extends Point {
  basis: Basis | null;
}

/** One way to take a step. */
interface Method {
  isWarm: boolean;
  isBoxed: boolean;
  /** See `equilibrate`. */
  leastMoneyWeight: number;
  /** Multiplies the zoom on amounts. Below 1 it hides a miss that no solution can avoid. */
  primalZoom: number;
  options: Options;
}

const USUAL: Method = { isWarm: true, isBoxed: false, leastMoneyWeight: 1e-5, primalZoom: 1, options: {} };
const CAREFUL: Options = {
  simplex_strategy: 1,
  dual_simplex_cost_perturbation_multiplier: 1,
  simplex_scale_strategy: 2,
};
/** Each is tried when those before it have failed, or led nowhere. */
const METHODS: Method[] = [
  USUAL,
  { ...USUAL, isBoxed: true },
  { ...USUAL, leastMoneyWeight: 1 },
  { ...USUAL, isWarm: false, options: CAREFUL },
  { ...USUAL, isWarm: false, isBoxed: true, leastMoneyWeight: 1e-9, options: CAREFUL },
  { ...USUAL, primalZoom: 1 / 1_048_576 },
  { ...USUAL, isWarm: false, leastMoneyWeight: 1, primalZoom: 1 / 1024, options: { ...CAREFUL, simplex_strategy: 4 } },
];
/** A step gains up to nine digits, in amounts or in prices, so a few are nearly always enough. */
const MOST_RUNS = 60;
const MOST_STEPS_WITHOUT_GAIN = 4;

/**
 * Returns the best solution found, with its error in tolerances. It leaves another LP in `highs`.
 * @param start Null to begin with no solution.
 * @param goal The error at which to stop.
 */
export function refine(
  highs: Highs,
  lp: LpCopy,
  start: Estimate | null,
  stats: SolverStats,
  goal = 1,
): Estimate & { error: number } {
  const certificate = new Certificate(lp);
  const scalings = new Map<number, Scales>();
  const blank = { columns: new Float64Array(lp.columnCount), duals: new Float64Array(lp.rowCount), basis: null };
  let current: Estimate = start && certificate.examine(start).error < Infinity ? start : blank;
  let best = { ...current, error: certificate.examine(current).error };
  let lastZoom: Zoom | undefined;
  let [failures, idleSteps] = [0, 0];
  for (let run = 0; run < MOST_RUNS && best.error > goal && failures < METHODS.length; run++) {
    const method = METHODS[(failures + Math.floor(idleSteps / MOST_STEPS_WITHOUT_GAIN)) % METHODS.length];
    const scales = scalings.get(method.leastMoneyWeight) ?? equilibrate(lp, method.leastMoneyWeight);
    scalings.set(method.leastMoneyWeight, scales);
    const correction = new Correction(lp, scales, current, certificate, goal);
    const zoom = correction.zoom(lastZoom?.dual);
    zoom.primal *= method.primalZoom;
    correction.load(highs, zoom, method.isBoxed);
    if (!solve(highs, lp, method, current.basis, stats)) {
      failures++;
      continue;
    }
    current = settled(lp, correction.applied(highs.solution(), zoom), highs.basis());
    [lastZoom, failures] = [zoom, 0];
    const { error } = certificate.examine(current);
    if (error === Infinity) break;
    idleSteps = error < best.error / 2 ? 0 : idleSteps + 1;
    if (error < best.error) best = { ...current, error };
  }
  return best;
}

function solve(
  highs: Highs,
  lp: LpCopy,
  { isWarm, options }: Method,
  basis: Basis | null,
  stats: SolverStats,
): boolean {
  if (isWarm && basis) {
    const atLimit = new Uint8Array(lp.rowCount).fill(AT_LOWER);
    highs.setBasis(Uint8Array.from([...basis.columnStatus, ...basis.rowStatus]), atLimit);
  }
  const limit = { simplex_iteration_limit: 20 * (lp.rowCount + lp.columnCount) };
  highs.setOptions({ ...NORMAL_OPTIONS, ...TESTED_FACTORS, ...limit, ...options });
  const status = runOnce(highs, stats);
  highs.setOptions(NORMAL_OPTIONS);
  return status === 'optimal';
}

/** Turns the correction's basis into the LP's, and clears the rounding error from what that basis holds fixed. */
function settled(lp: LpCopy, { columns, duals }: Point, ofCorrection: Basis): Estimate {
  const columnStatus = ofCorrection.columnStatus.slice(0, lp.columnCount);
  const slackStatus = ofCorrection.columnStatus.subarray(lp.columnCount);
  columnStatus.forEach((status, column) => {
    const bound = status === AT_UPPER ? lp.upper[column] : lp.lower[column];
    if (status !== BASIC && Math.abs(columns[column] - bound) <= 4 * Number.EPSILON * Math.abs(columns[column]))
      columns[column] = bound;
  });
  slackStatus.forEach((status, row) => {
    if (status === BASIC && lp.rowLower[row] < lp.rowUpper[row]) duals[row] = 0;
  });
  const rowStatus = slackStatus.map((status, row) => (ofCorrection.rowStatus[row] === BASIC ? BASIC : status));
  return { columns, duals, basis: { columnStatus, rowStatus } };
}
