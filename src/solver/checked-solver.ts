/**
 * HiGHS with a copy of its LP, so that each optimum can be checked, and found again more finely if it fails.
 *
 * @reference Checked optima
 * HiGHS's tolerances are absolute, so its "optimal" can be far off when prices or sizes differ by many orders of
 * magnitude. Every optimum is therefore checked against a copy of the LP that HiGHS has not touched, and that differs
 * from the model only by units that are powers of two. The *turnover* is the sum of the sizes of the solution's costs.
 *
 * - With every value moved within its bounds, each row must hold to 1e-9 of the sizes of its terms, plus 1e-13 of the
 *   largest row's.
 * - What a row's miss is worth, at its dual or in θ, must be within 1e-8 of the turnover.
 * - The cost must exceed the lower bound that the duals prove by at most 1e-7 of the turnover.
 *
 * Cuts and the lower bound are made from the bound that the duals prove, and upper bounds from the cost. In that proof
 * a variable with no nearer bound is taken to stay within the size of the largest row.
 *
 * An optimum that fails is computed again from fresh factors of its basis. If it still fails, it is corrected by
 * iterative refinement: HiGHS solves the same LP again, rescaled, with its errors magnified. That counts as a retry of
 * level 0 in the solver tables. If refinement cannot come within 100 times the tolerances, the run ends with code 3.
 *
 * `npm run bench -- campaign --draws 3000 --seed 1` tests this on random small cases of both formats. Their prices and
 * sizes are each scaled by 1e-6 to 1e6, and some have prohibitive or nearly free prices, zero capacities, run-of-river
 * plants only, blocks down to 1e-6 h or limits up to 1e30. Each bound is compared with the extensive form, whose
 * optimum must be proved by its own primal and dual values. The command keeps any case that fails, or has a bound on
 * the wrong side by more than 1e-6, relative. CI runs the first hundred.
 */
import { Certificate, GAP_TOLERANCE } from './certificate.js';
import type { Basis, Highs, Vectors } from './highs.js';
import { LpCopy, type Point, withRoom } from './lp-copy.js';
import { type Estimate, refine } from './refinement.js';
import type { SolverStats } from './stats.js';
import { AT_LOWER, BASIC } from './warm-start.js';

/**
 * The error, in tolerances, that is accepted where refinement can do no better. It lets a stage start from a state
 * that the one before left a rounding error outside what is feasible.
 */
const LARGEST_ERROR = 100;

const solvers = new WeakMap<Highs, CheckedSolver>();

export class CheckedSolver {
  private readonly lp = new LpCopy();
  /** Of `solution`, once `passesCheck` or `refine` has been called. */
  readonly certificate = new Certificate(this.lp);
  readonly solution: Point = { columns: new Float64Array(0), duals: new Float64Array(0) };

  private constructor(private readonly highs: Highs) {}

  /** An instance holds one LP at a time, so all who use it share one copy. */
  static of(highs: Highs): CheckedSolver {
    const solver = solvers.get(highs) ?? new CheckedSolver(highs);
    solvers.set(highs, solver);
    return solver;
  }

  load(cost: Float64Array, lower: Float64Array, upper: Float64Array, rows: Vectors, moneyColumns: number[]): void {
    this.highs.load(cost, lower, upper, rows);
    this.lp.reset(cost, lower, upper, moneyColumns);
    this.lp.addRows(rows);
  }

  addRows(rows: Vectors): void {
    this.highs.addRows(rows);
    this.lp.addRows(rows);
  }

  deleteRows(positions: ReadonlySet<number>): void {
    this.highs.deleteRows(positions);
    this.lp.deleteRows(positions);
  }

  addColumns(cost: Float64Array, columns: Vectors): void {
    this.highs.addColumns(cost, columns);
    this.lp.addColumns(cost, columns);
  }

  setRowBounds(rows: Vectors): void {
    this.highs.setRowBounds(rows);
    this.lp.setRowBounds(rows);
  }

  setColumnBounds(column: number, lower: number, upper: number): void {
    this.highs.setColumnBounds(column, lower, upper);
    this.lp.lower[column] = lower;
    this.lp.upper[column] = upper;
  }

  /** Makes the optimum of HiGHS's last run the `solution`. */
  readSolution(): void {
    this.keep(this.highs.solution());
  }

  /** In a relaxation the tolerances grow with the share that it leaves out. Its duals prove their bound regardless. */
  passesCheck(relaxation = 0): boolean {
    return this.certificate.examine(this.solution).error <= Math.max(1, relaxation / GAP_TOLERANCE);
  }

  /** Corrects the `solution`, or with `afresh` finds one from nothing. False if none is good enough. */
  refine(stats: SolverStats, { afresh = false } = {}): boolean {
    const { highs, lp } = this;
    const start: Estimate | null = afresh ? null : { ...this.solution, basis: highs.basis() };
    const found = refine(highs, lp, start, stats);
    highs.load(lp.cost.subarray(0, lp.columnCount), lp.lower, lp.upper, lp.rows());
    if (found.error > LARGEST_ERROR) return false;
    const { columnStatus, rowStatus } = found.basis ?? slackBasis(lp);
    highs.setBasis(columnStatus, rowStatus);
    this.keep(found);
    this.certificate.examine(this.solution);
    return true;
  }

  private keep({ columns, duals }: Point): void {
    const { solution } = this;
    solution.columns = withRoom(solution.columns, columns.length);
    solution.duals = withRoom(solution.duals, duals.length);
    solution.columns.set(columns);
    solution.duals.set(duals);
  }
}

function slackBasis({ columnCount, rowCount }: LpCopy): Basis {
  return { columnStatus: new Uint8Array(columnCount).fill(AT_LOWER), rowStatus: new Uint8Array(rowCount).fill(BASIC) };
}
