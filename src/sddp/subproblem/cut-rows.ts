/**
 * A pool's cuts as lazy rows of a stage's LP.
 *
 * Lags are no decisions, so a cut's row is θ − β · decided state ≥ a constant that holds the intercept and the lags.
 * A cut on θ is numbered by its position in its pool, and a cut on an opening's θ by −1 − its position.
 */

import { nearestPowerOfTwo } from '../../portable-math.js';
import type { Present, RowSource } from '../../solver/lazy-rows.js';
import type { SolverStats } from '../../solver/stats.js';
import type { VectorBuffer } from '../../solver/vector-buffer.js';
import type { PoolReplica } from '../execution/replica.js';
import { DOLLARS_PER_CUT_UNIT } from '../policy.js';
import type { StateColumns } from './compiled-stage.js';
import { type CutPool, PARTS, partRange, stateVector } from './pool/cut-pool.js';

/** Where the cuts' variables are in the LP. */
export interface CutColumns extends StateColumns {
  theta: number;
  /** Empty under the single-cut formulation. */
  openingThetas: number[];
}

/**
 * The most cuts on θ that a solve starts with, and that its first round adds, are a share of the pool: the larger it
 * is, the more cuts are of nearly one height. A round costs as much as 100 idle cuts, but they slow every pivot after.
 * A solve that needs further rounds may add four times as many in each.
 */
const SHARE_AT_ONCE = 1 / 100;
const FEWEST_CUTS_AT_ONCE = 4;
const MOST_CUTS_AT_ONCE = 96;
/** A cut that is violated by less than this share of its value is left out. Far below any tolerance on a bound. */
const RELATIVE_TOLERANCE = 1e-11;
/** The same in cost units, for a future cost near 0. */
const ABSOLUTE_TOLERANCE = 1e-15;
/** Rows are scaled so that intercepts stay below this, where HiGHS's absolute tolerance is still above rounding. */
const LARGEST_ROW_VALUE = 1 << 18;
/** A row is also divided by its largest slope, but by no more than this, so that HiGHS can still pivot on θ. */
const LARGEST_DIVISOR = 1 << 20;

/** The cuts of one pool that are in use, and their values so far, in thousands of $. */
class Scan {
  cuts: Int32Array = new Int32Array(0);
  /** With the older lags; with the fresh ones too; and with the decided state too. */
  base = new Float64Array(0);
  constants = new Float64Array(0);
  values = new Float64Array(0);

  use(cuts: Int32Array): void {
    this.cuts = cuts;
    if (this.base.length >= cuts.length) return;
    this.base = new Float64Array(2 * cuts.length);
    this.constants = new Float64Array(2 * cuts.length);
    this.values = new Float64Array(2 * cuts.length);
  }

  /** −1 for a cut that is not in use. */
  positionOf(cut: number): number {
    let low = 0;
    for (let high = this.cuts.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.cuts[middle] < cut) low = middle + 1;
      else high = middle;
    }
    return this.cuts[low] === cut ? low : -1;
  }
}

/** A thread solves one node at a time, and `setTrialState` fills these anew for each, so its LPs share them. */
const scans = [new Scan(), new Scan()];
const NONE: Present = new Set();

export class CutRows implements RowSource {
  private pools: CutPool[] = [];
  /** The outgoing state, on the parts of the pool's support that change between solves. */
  private decided = new Float64Array(0);
  private fresh = new Float64Array(0);
  /** Cost units in a thousand $. */
  private readonly toLp: number;
  /** Of the cuts that have been rows since `setTrialState`. */
  private readonly rowScales = new Map<number, number>();
  private cutsAtOnce = FEWEST_CUTS_AT_ONCE;

  constructor(
    private pool: PoolReplica,
    private readonly columns: CutColumns,
    costUnit: number,
    private readonly stats: SolverStats,
  ) {
    this.toLp = DOLLARS_PER_CUT_UNIT / costUnit;
  }

  /** Starts on a pool and an incoming state, which fixes the older part of the outgoing memory. */
  setTrialState(replica: PoolReplica, outgoing: Float64Array, includeInactive: boolean): void {
    const began = performance.now();
    const { support, cuts, openingCuts } = replica;
    this.pool = replica;
    this.rowScales.clear();
    this.pools = this.columns.openingThetas.length > 0 ? [cuts, openingCuts] : [cuts];
    this.decided = new Float64Array(support.decidedCount);
    this.fresh = new Float64Array(support.freshCount);
    const older = [stateVector(this.pool.support, 'older', outgoing)];
    this.pools.forEach((pool, list) => {
      const scan = scans[list];
      scan.use(includeInactive ? pool.all() : pool.active);
      pool.parts.older.addProducts(scan.cuts, older, [scan.base.fill(0, 0, scan.cuts.length)]);
    });
    this.stats.scanMs += performance.now() - began;
  }

  /** Moves to a new inflow, which fixes the rest of the outgoing memory. */
  setInflow(outgoing: Float64Array): void {
    const began = performance.now();
    const share = Math.ceil(SHARE_AT_ONCE * scans[0].cuts.length);
    this.cutsAtOnce = Math.min(Math.max(FEWEST_CUTS_AT_ONCE, share), MOST_CUTS_AT_ONCE);
    stateVector(this.pool.support, 'fresh', outgoing, this.fresh);
    this.pools.forEach((pool, list) => {
      const { cuts, base, constants } = scans[list];
      constants.set(base.subarray(0, cuts.length));
      pool.parts.fresh.addProducts(cuts, [this.fresh], [constants]);
    });
    this.stats.scanMs += performance.now() - began;
  }

  isInUse(cut: number): boolean {
    return listOf(cut) < this.pools.length && scans[listOf(cut)].positionOf(indexOf(cut)) >= 0;
  }

  /** The few cuts on θ that are highest if the LP decides as in `state`. */
  highestAt(state: Float64Array): number[] {
    const began = performance.now();
    stateVector(this.pool.support, 'decided', state, this.decided);
    this.evaluate(0);
    const found = highestCuts(scans[0], -Infinity, NONE, this.cutsAtOnce);
    this.stats.scanMs += performance.now() - began;
    return found;
  }

  violated(columns: Float64Array, present: Present): number[] {
    const began = performance.now();
    const { columnOf, fixedValues } = this.columns;
    const { coordinates } = this.pool.support;
    for (let index = 0; index < this.decided.length; index++) {
      const column = columnOf[coordinates[index]];
      this.decided[index] = column < 0 ? fixedValues[coordinates[index]] : columns[column];
    }
    for (const list of this.pools.keys()) this.evaluate(list);
    const found = highestCuts(scans[0], this.threshold(columns[this.columns.theta]), present, this.cutsAtOnce);
    if (found.length === this.cutsAtOnce) this.cutsAtOnce = Math.min(4 * found.length, MOST_CUTS_AT_ONCE);
    if (this.pools.length > 1) {
      const thresholds = this.columns.openingThetas.map((column) => this.threshold(columns[column]));
      found.push(...highestOpeningCuts(scans[1], thresholds, present));
    }
    this.stats.scanMs += performance.now() - began;
    return found;
  }

  addCoefficients(cut: number, buffer: VectorBuffer): void {
    const { theta, openingThetas, columnOf } = this.columns;
    const { coordinates } = this.pool.support;
    const slopes = this.pools[listOf(cut)].parts.decided.row(indexOf(cut));
    const scale = this.rowScale(cut);
    for (let index = 0; index < slopes.length; index++) {
      const column = columnOf[coordinates[index]];
      if (column >= 0 && slopes[index] !== 0) buffer.add(column, -scale * this.toLp * slopes[index]);
    }
    buffer.add(cut < 0 ? openingThetas[indexOf(cut) % openingThetas.length] : theta, scale);
  }

  closeWithBounds(cut: number, buffer: VectorBuffer): void {
    const scan = scans[listOf(cut)];
    const { columnOf, fixedValues } = this.columns;
    const { coordinates, decidedCount } = this.pool.support;
    let constant = scan.constants[scan.positionOf(indexOf(cut))];
    for (let index = 0; index < decidedCount; index++) {
      if (columnOf[coordinates[index]] >= 0) continue;
      constant += fixedValues[coordinates[index]] * this.pools[listOf(cut)].parts.decided.row(indexOf(cut))[index];
    }
    buffer.close(this.rowScale(cut) * this.toLp * constant, Infinity);
  }

  /** The dual of a cut's row, with its scale removed: the share of the future cost that the cut carries. */
  weightOf(cut: number, dual: number): number {
    return dual * this.rowScale(cut);
  }

  /** slopes[coordinate] += weight × the cut's coefficient, for the lags and accumulators. */
  addMemorySlopes(cut: number, weight: number, slopes: Float64Array): void {
    const { support } = this.pool;
    for (const part of PARTS.slice(1)) {
      const coefficients = this.pools[listOf(cut)].parts[part].row(indexOf(cut));
      const [start, end] = partRange(support, part);
      for (let index = start; index < end; index++)
        slopes[support.coordinates[index]] += weight * coefficients[index - start];
    }
  }

  /** Completes the values of a pool's cuts with `decided`. */
  private evaluate(list: number): void {
    const { cuts, constants, values } = scans[list];
    values.set(constants.subarray(0, cuts.length));
    this.pools[list].parts.decided.addProducts(cuts, [this.decided], [values]);
  }

  /** The value, in thousands of $, above which a cut is violated by this θ. */
  private threshold(theta: number): number {
    return (theta + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * Math.abs(theta)) / this.toLp;
  }

  /** HiGHS's tolerance on a row's dual is absolute, and an error there is multiplied by the row's slopes. */
  private rowScale(cut: number): number {
    let scale = this.rowScales.get(cut);
    if (scale !== undefined) return scale;
    const { older, decided } = this.pools[listOf(cut)].parts;
    const [slopes, rest] = [decided.row(indexOf(cut)), older.row(indexOf(cut))];
    let steepest = 0;
    for (let index = 0; index < slopes.length; index++) steepest = Math.max(steepest, Math.abs(slopes[index]));
    const forIntercept = (Math.abs(rest[rest.length - 1]) * this.toLp) / LARGEST_ROW_VALUE;
    scale = 1 / nearestPowerOfTwo(Math.max(1, Math.min(steepest * this.toLp, LARGEST_DIVISOR), forIntercept));
    this.rowScales.set(cut, scale);
    return scale;
  }
}

function listOf(cut: number): number {
  return cut < 0 ? 1 : 0;
}

function indexOf(cut: number): number {
  return cut < 0 ? -1 - cut : cut;
}

/** The highest cuts above `threshold`. Of cuts with one value, which are nearly always copies, only the newest. */
function highestCuts({ cuts, values }: Scan, threshold: number, present: Present, most: number): number[] {
  const best: number[] = [];
  let floor = threshold;
  // Newer cuts tend to be higher, so this order soon raises the floor above most of the rest.
  for (let position = cuts.length - 1; position >= 0; position--) {
    const value = values[position];
    if (value <= floor || present.has(cuts[position])) continue;
    let place = 0;
    for (let end = best.length; place < end; ) {
      const middle = (place + end) >> 1;
      if (values[best[middle]] < value) end = middle;
      else place = middle + 1;
    }
    if (place > 0 && values[best[place - 1]] === value) continue;
    best.splice(place, 0, position);
    if (best.length > most) best.pop();
    if (best.length === most) floor = values[best[most - 1]];
  }
  return best.map((position) => cuts[position]);
}

/** For each opening, its highest cut above its threshold. Raises `thresholds` as it goes. */
function highestOpeningCuts({ cuts, values }: Scan, thresholds: number[], present: Present): number[] {
  const best = thresholds.map(() => 0);
  for (let position = 0; position < cuts.length; position++) {
    const opening = cuts[position] % thresholds.length;
    if (values[position] <= thresholds[opening] || present.has(-1 - cuts[position])) continue;
    thresholds[opening] = values[position];
    best[opening] = -1 - cuts[position];
  }
  return best.filter((cut) => cut < 0);
}
