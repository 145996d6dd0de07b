/**
 * A program as HiGHS holds it: its fixed part, and those of the lazy rows, lazy columns and cuts that have mattered.
 *
 * @reference What the solver is given
 * HiGHS solves a smaller LP with the same optimum and duals.
 *
 * - The state is a constant in the right-hand sides, and slopes follow by the chain rule. Any other quantity that
 *   cannot vary is a constant too.
 * - Thermals or sources of one bus and one price are one column, which the tables share out in proportion to their
 *   ranges.
 * - A plant with one powerhouse has one column for spillage where only the stage's total matters, so it spills at one
 *   rate in all blocks. It has bounded columns in place of a row for its minimum outflow, and only the higher of its
 *   two minima.
 * - FPHA generation is measured down from the first plane, which then needs no row.
 * - A cut, an FPHA plane or a limit that seldom binds enters only once a solution has violated it, and a slack once its
 *   reduced cost shows that it would help. The rows that a stage often needed in an iteration are there from the start
 *   of the next, and the slacks from then on.
 *
 * Each column is in a unit from 1/16 to 4 times the model's, and each cut is divided by its largest slope. Money is in
 * a unit chosen from the case's thermal and contract prices, which `scaling_report.json` gives. These units only affect
 * speed, since every optimum is checked. A penalty that is worth less than that check's tolerance may not break a tie.
 */
import type { Program } from '../model/lp/program.js';
import { AddedRows, type PresentRows } from './added-rows.js';
import { CheckedSolver } from './checked-solver.js';
import type { Highs, Vectors } from './highs.js';
import { ColumnSet } from './lazy-columns.js';
import { ProgramRows, type RowSource } from './lazy-rows.js';
import { Objective } from './objective.js';
import { type RetryLimits, retry, runOnce, Unsolved } from './retry.js';
import type { SolverStats } from './stats.js';
import { VectorBuffer } from './vector-buffer.js';
import { BASIC, type LazyUse, type WarmStart } from './warm-start.js';

export interface SolverContext {
  highs: Highs;
  retryLimits: RetryLimits;
  /** The $ in one unit of HiGHS's objective. */
  costUnit: number;
  stats: SolverStats;
}

/**
 * Between two solves, slack rows leave the LP once there are more of them than this. Each slows every pivot, a cut
 * most of all, but taking any out costs a factorisation.
 */
const MOST_IDLE_ROWS = 100;
const MOST_IDLE_CUTS = 12;

/** The share of the allowed gap that lazy columns may leave by staying out. */
const SHARE_LEFT_OUT = 0.01;

const buffer = new VectorBuffer();

export class WorkingLp {
  /** The last solution, by program column and program row. Duals are in cost units. */
  readonly columns: Float64Array;
  readonly duals: Float64Array;
  private readonly columnSet: ColumnSet;
  private readonly programRows: ProgramRows;
  private readonly lazy: PresentRows;
  private readonly cuts: PresentRows | null;
  private readonly added: AddedRows;
  private readonly used = { rows: new Set<number>(), columns: new Set<number>() };
  /** By program column, in HiGHS's units. */
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private objective: Objective;
  private inputCost = 0;
  /** Whether the last solution came from refinement, and so has been checked. */
  private isRefined = false;

  /** @param moneyColumns The fixed columns that are amounts of money, in cost units. */
  constructor(
    private readonly context: SolverContext,
    private readonly program: Program,
    cuts: RowSource | null,
    private readonly moneyColumns: number[] = [],
  ) {
    this.columns = new Float64Array(program.columnCount);
    this.duals = new Float64Array(program.rows.count);
    this.columnSet = new ColumnSet(program);
    this.programRows = new ProgramRows(program, this.columnSet.positions, this.duals);
    this.lazy = { source: this.programRows, positions: new Map() };
    this.cuts = cuts && { source: cuts, positions: new Map() };
    this.added = new AddedRows(program.fixedRowCount);
    const { scales } = this.columnSet;
    this.objective = new Objective(program, scales, context.costUnit, 0);
    this.lower = program.lower.map((bound, column) => bound / scales[column]);
    this.upper = program.upper.map((bound, column) => bound / scales[column]);
  }

  /** Every change to the LP goes through this, and never to HiGHS itself. */
  private get solver(): CheckedSolver {
    return CheckedSolver.of(this.context.highs);
  }

  /**
   * Gives HiGHS the LP afresh, so that nothing that it solved before can affect the result.
   * @param relaxation Above 0, priced rows may be violated by what is worth this share of the optimum, and
   * `Objective` leaves out the smallest prices.
   */
  load(inputs: Float64Array, start: WarmStart | null, relaxation = 0): void {
    const { columnSet, programRows, program } = this;
    const { highs, stats } = this.context;
    const usable = start && this.fits(start) ? start : null;
    if (relaxation !== this.objective.relaxation) {
      this.objective = new Objective(program, columnSet.scales, this.context.costUnit, relaxation);
    }
    this.setInputs(inputs, () => {});
    columnSet.restart(usable?.columnStatus);
    for (const collection of [this.added, this.used.rows, this.used.columns]) collection.clear();
    buffer.clear();
    for (let row = 0; row < program.fixedRowCount; row++) {
      programRows.addCoefficients(row, buffer);
      programRows.closeWithBounds(row, buffer);
    }
    this.added.append(this.lazy, usable?.lazyRows ?? [], buffer);
    if (this.cuts) this.added.append(this.cuts, usable?.cuts ?? [], buffer);
    const [cost, lower, upper] = [this.objective.cost, this.lower, this.upper].map((values) =>
      columnSet.gather(values),
    );
    columnSet.scale(buffer);

    const began = performance.now();
    this.solver.load(cost, lower, upper, buffer, this.moneyColumns);
    const loaded = performance.now();
    stats.loadModelMs += loaded - began;
    if (!start) return;
    stats.basesOffered++;
    if (!usable || !highs.setBasis(columnSet.gather(usable.columnStatus), usable.rowStatus)) stats.basesRejected++;
    stats.setBasisMs += performance.now() - loaded;
  }

  /** Moves the loaded LP to other inputs, keeping its basis, and adds those of `likelyCuts` that it lacks. */
  update(inputs: Float64Array, likelyCuts: readonly number[] = []): void {
    const { cuts, solver } = this;
    const { stats } = this.context;
    this.dropIdleRows();
    this.setInputs(inputs, (column) => solver.setColumnBounds(column, this.lower[column], this.upper[column]));
    buffer.clear();
    for (let row = 0; row < this.program.fixedRowCount; row++) this.programRows.closeWithBounds(row, buffer);
    this.added.writeBounds(buffer);
    const began = performance.now();
    solver.setRowBounds(buffer);
    stats.setBoundsMs += performance.now() - began;
    buffer.clear();
    if (cuts)
      this.added.append(
        cuts,
        likelyCuts.filter((cut) => !cuts.positions.has(cut)),
        buffer,
      );
    this.sendRows();
  }

  /**
   * Solves and extends the LP until nothing outside it matters and its solution passes the check. Returns the lower
   * bound on the optimum that the duals prove, in $. Throws `Unsolved`.
   * @param extend Called when the program needs no more. May call `addOwnColumns`, and returns whether it did.
   */
  optimise(extend?: () => boolean): number {
    const { stats, costUnit } = this.context;
    const { solver } = this;
    let level = -1;
    let isRefactorised = false;
    stats.solves++;
    for (;;) {
      level = Math.max(level, this.solveRound());
      if (this.grow(extend)) continue;
      if (!this.isRefined && !solver.passesCheck(this.objective.relaxation)) {
        // Most errors have only built up in the updates of the factors.
        if (!isRefactorised) {
          isRefactorised = true;
          this.context.highs.forgetFactors();
          continue;
        }
        level = Math.max(level, 0);
        if (!this.refine() || this.grow(extend)) continue;
      }
      const { allowedGap, systemSize } = solver.certificate;
      if (!this.addColumns(this.columnSet.overlooked(SHARE_LEFT_OUT * allowedGap, systemSize))) break;
    }
    // The check has moved values within their bounds.
    this.readSolution();
    if (level >= 0) {
      stats.retried++;
      for (let below = 0; below <= level; below++) stats.recoveredAtLevel[below] ??= 0;
      stats.recoveredAtLevel[level]++;
    }
    for (const row of this.lazy.positions.keys()) if (this.duals[row] !== 0) this.used.rows.add(row);
    for (const column of this.columnSet.lazy) if (this.columns[column] !== 0) this.used.columns.add(column);
    return solver.certificate.bound * costUnit + this.inputCost;
  }

  /** What the last solution costs, in $: no less than the optimum, but for rounding. */
  solutionCost(): number {
    return this.solver.certificate.cost * this.context.costUnit + this.inputCost;
  }

  /** Adds columns that the program does not have, in its fixed rows. Returns the position of the first. */
  addOwnColumns(cost: Float64Array, columns: Vectors): number {
    this.solver.addColumns(cost, columns);
    return this.columnSet.addOthers(columns.count);
  }

  /** Of a column that `addOwnColumns` added. */
  valueAt(position: number): number {
    return this.solver.solution.columns[position];
  }

  /** ∂ optimum / ∂ input, in $, through the program's own rows and costs. */
  inputSlopes(slopes: Float64Array): void {
    const { program, duals } = this;
    slopes.set(this.objective.inputCost);
    for (let row = 0; row < duals.length; row++) {
      if (duals[row] !== 0) program.rowInputs.addTo(slopes, row, -this.context.costUnit * duals[row]);
    }
  }

  /** Visits the cuts whose dual is not 0. */
  forEachCutDual(visit: (cut: number, dual: number) => void): void {
    const { duals } = this.solver.solution;
    this.cuts?.positions.forEach((position, cut) => {
      if (duals[position] !== 0) visit(cut, duals[position]);
    });
  }

  /** What the optima since `load` depended on. */
  lazyUse(): LazyUse {
    return { rows: Int32Array.from(this.used.rows), columns: Int32Array.from(this.used.columns) };
  }

  /** The last basis, with only those lazy rows, lazy columns and cuts that it needs. */
  warmStart(): WarmStart {
    const { columnStatus, rowStatus } = this.context.highs.basis();
    const statuses = Array.from(rowStatus.subarray(0, this.program.fixedRowCount));
    const tight = (rows: PresentRows | null): Int32Array => {
      const entries = [...(rows?.positions ?? [])].filter(([, position]) => rowStatus[position] !== BASIC);
      for (const [, position] of entries) statuses.push(rowStatus[position]);
      return Int32Array.from(entries, ([row]) => row);
    };
    const lazyRows = tight(this.lazy);
    const cuts = tight(this.cuts);
    return {
      columnStatus: this.columnSet.scatterStatus(columnStatus),
      rowStatus: Uint8Array.from(statuses),
      lazyRows,
      cuts,
    };
  }

  fits({ columnStatus, rowStatus, lazyRows, cuts }: WarmStart): boolean {
    const { columnCount, fixedRowCount, rows } = this.program;
    return (
      columnStatus.length === columnCount &&
      rowStatus.length === fixedRowCount + lazyRows.length + cuts.length &&
      lazyRows.every((row) => row >= fixedRowCount && row < rows.count)
    );
  }

  private setInputs(inputs: Float64Array, onNewUpper: (column: number) => void): void {
    const { varyingUpper, upper } = this.program;
    const { inputCost } = this.objective;
    this.programRows.setInputs(inputs);
    this.inputCost = 0;
    for (let input = 0; input < inputCost.length; input++) this.inputCost += inputCost[input] * inputs[input];
    varyingUpper.columns.forEach((column, index) => {
      const bound = (upper[column] + varyingUpper.inputs.evaluate(index, inputs)) / this.columnSet.scales[column];
      if (bound === this.upper[column]) return;
      this.upper[column] = bound;
      onNewUpper(column);
    });
  }

  /** Returns the level of the retry that it took, or −1. */
  private solveRound(): number {
    const { highs, retryLimits, stats } = this.context;
    highs.setOptions({ dual_feasibility_tolerance: this.objective.dualTolerance });
    let status = runOnce(highs, stats);
    // With no solution there are no prices to choose columns by. Any may be the way out, but all would slow each pivot.
    if (status !== 'optimal' && this.addColumns(this.columnSet.missingRescuers())) status = runOnce(highs, stats);
    if (status !== 'optimal' && this.addColumns(this.columnSet.missing())) status = runOnce(highs, stats);
    this.isRefined = false;
    const lastResort = (): boolean => {
      this.isRefined = this.solver.refine(stats, { afresh: true });
      return this.isRefined;
    };
    const level = status === 'optimal' ? -1 : retry(highs, status, retryLimits, stats, lastResort);
    const began = performance.now();
    if (!this.isRefined) this.solver.readSolution();
    stats.solveMs += performance.now() - began;
    return level;
  }

  /** For an optimum that has failed its check. It counts as a retry. False if the LP has grown instead. */
  private refine(): boolean {
    const { stats } = this.context;
    stats.retryAttempts++;
    this.isRefined = this.solver.refine(stats);
    // Without a lazy column the LP can be infeasible by less than HiGHS notices.
    if (!this.isRefined && this.addColumns(this.columnSet.missing())) return false;
    this.isRefined ||= this.solver.refine(stats, { afresh: true });
    if (this.isRefined) return true;
    stats.failures++;
    throw new Unsolved('too inexact', 1);
  }

  /**
   * Adds what the solution shows to be missing, and returns whether there was anything. Rows or columns, never both
   * in one round: the basis then stays dual or primal feasible, and needs no first phase.
   */
  private grow(extend?: () => boolean): boolean {
    const { highs, costUnit } = this.context;
    this.readSolution();
    const { cost, dualTolerance, relaxation } = this.objective;
    const optimum = this.isRefined ? this.solver.certificate.cost : highs.objective();
    this.programRows.allowance = relaxation * Math.abs(optimum + this.inputCost / costUnit);
    return (
      this.addViolatedRows() ||
      this.addColumns(this.columnSet.promising(cost, this.duals, dualTolerance)) ||
      (extend?.() ?? false)
    );
  }

  private readSolution(): void {
    const { fixedRowCount } = this.program;
    const { columns, duals } = this.solver.solution;
    this.columnSet.scatterValues(columns, this.columns);
    this.duals.set(duals.subarray(0, fixedRowCount));
    this.duals.fill(0, fixedRowCount);
    this.lazy.positions.forEach((position, row) => {
      this.duals[row] = duals[position];
    });
  }

  private addViolatedRows(): boolean {
    buffer.clear();
    for (const rows of [this.lazy, this.cuts]) {
      if (rows) this.added.append(rows, rows.source.violated(this.columns, rows.positions), buffer);
    }
    return this.sendRows();
  }

  /** Adds the rows in the buffer, and returns whether there were any. */
  private sendRows(): boolean {
    if (buffer.count === 0) return false;
    this.columnSet.scale(buffer);
    const began = performance.now();
    this.solver.addRows(buffer);
    this.context.stats.addRowsMs += performance.now() - began;
    return true;
  }

  private addColumns(columns: number[]): boolean {
    if (columns.length === 0) return false;
    const { fixedColumnCount, fixedRowCount, lazyColumns } = this.program;
    const { starts, indices, weights } = lazyColumns;
    buffer.clear();
    for (const column of columns) {
      for (let entry = starts[column - fixedColumnCount]; entry < starts[column - fixedColumnCount + 1]; entry++) {
        const position = indices[entry] < fixedRowCount ? indices[entry] : this.lazy.positions.get(indices[entry]);
        if (position !== undefined) buffer.add(position, this.columnSet.scales[column] * weights[entry]);
      }
      buffer.close(0, this.upper[column]);
      this.columnSet.add(column);
    }
    const began = performance.now();
    this.solver.addColumns(
      Float64Array.from(columns, (column) => this.objective.cost[column]),
      buffer,
    );
    this.context.stats.addRowsMs += performance.now() - began;
    return true;
  }

  private dropIdleRows(): void {
    const { lazy, cuts } = this;
    if (lazy.positions.size <= MOST_IDLE_ROWS && (cuts?.positions.size ?? 0) <= MOST_IDLE_CUTS) return;
    const began = performance.now();
    const { rowStatus } = this.context.highs.basis();
    const idle = (rows: PresentRows | null, limit: number, needed?: Set<number>): number[] => {
      const found: number[] = [];
      rows?.positions.forEach((position, row) => {
        if (rowStatus[position] === BASIC && !needed?.has(row)) found.push(position);
      });
      return found.length > limit ? found : [];
    };
    const positions = new Set([...idle(lazy, MOST_IDLE_ROWS, this.used.rows), ...idle(cuts, MOST_IDLE_CUTS)]);
    if (positions.size === 0) return;
    this.solver.deleteRows(positions);
    this.context.stats.addRowsMs += performance.now() - began;
    this.added.remove(positions);
  }
}
