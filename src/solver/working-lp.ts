/** A program as HiGHS holds it: its fixed rows, and those of the lazy rows and cuts that have mattered so far. */
import type { Program } from '../model/lp/program.js';
import type { Highs } from './highs.js';
import { ProgramRows, type RowSource } from './lazy-rows.js';
import { type RetryLimits, runWithRetries } from './retry.js';
import type { SolverStats } from './stats.js';
import { VectorBuffer } from './vector-buffer.js';

/** Where a solve starts. `rowStatus` has the fixed rows, then `lazyRows`, then `cuts`. */
export interface WarmStart {
  columnStatus: Uint8Array;
  rowStatus: Uint8Array;
  lazyRows: Int32Array;
  cuts: Int32Array;
}

export interface Workbench {
  highs: Highs;
  retryLimits: RetryLimits;
  /** The $ in one unit of HiGHS's objective. */
  costUnit: number;
  stats: SolverStats;
}

const BASIC = 1;

/** The rows of one source that are in the LP, and the position of each. */
interface PresentRows {
  source: RowSource;
  numbers: Set<number>;
  positions: number[];
}

const buffer = new VectorBuffer();

export class WorkingLp {
  /** The last solution. Duals are by position in the LP, in cost units. */
  columns = new Float64Array(0);
  duals = new Float64Array(0);
  private readonly programRows: ProgramRows;
  private readonly lazy: PresentRows;
  private readonly cuts: PresentRows | null;
  /** The rows after the fixed ones, in the LP's order. */
  private added: { source: RowSource; row: number }[] = [];
  private readonly cost: Float64Array;
  private readonly upper: Float64Array;
  private inputCost = 0;

  constructor(
    private readonly bench: Workbench,
    readonly program: Program,
    cuts: RowSource | null,
  ) {
    this.programRows = new ProgramRows(program);
    this.lazy = { source: this.programRows, numbers: new Set(), positions: [] };
    this.cuts = cuts && { source: cuts, numbers: new Set(), positions: [] };
    this.cost = program.cost.map((dollars) => dollars / bench.costUnit);
    this.upper = program.upper.slice();
  }

  /** Gives HiGHS the LP afresh, so that nothing that it solved before can affect the result. */
  load(inputs: Float64Array, start: WarmStart | null): void {
    const { highs, stats } = this.bench;
    const usable = start && this.fits(start) ? start : null;
    this.setInputs(inputs, () => {});
    this.added = [];
    buffer.clear();
    for (let row = 0; row < this.program.fixedRowCount; row++) {
      this.programRows.addCoefficients(row, buffer);
      this.programRows.closeWithBounds(row, buffer);
    }
    this.restart(this.lazy, usable?.lazyRows ?? []);
    if (this.cuts) this.restart(this.cuts, usable?.cuts ?? []);

    const began = performance.now();
    highs.load(this.cost, this.program.lower, this.upper, buffer);
    const loaded = performance.now();
    stats.loadModelMs += loaded - began;
    if (!start) return;
    stats.basesOffered++;
    if (!usable || !highs.setBasis(usable.columnStatus, usable.rowStatus)) stats.basesRejected++;
    stats.setBasisMs += performance.now() - loaded;
  }

  /** Moves the loaded LP to other inputs, keeping its basis. */
  update(inputs: Float64Array): void {
    const { highs, stats } = this.bench;
    this.setInputs(inputs, (column) => highs.setColumnBounds(column, this.program.lower[column], this.upper[column]));
    buffer.clear();
    for (let row = 0; row < this.program.fixedRowCount; row++) this.programRows.closeWithBounds(row, buffer);
    for (const { source, row } of this.added) source.closeWithBounds(row, buffer);
    const began = performance.now();
    highs.setRowBounds(buffer);
    stats.setBoundsMs += performance.now() - began;
  }

  /**
   * Solves and adds violated rows until none is left, and returns the optimum in $. Throws `Unsolved`.
   * @param addColumns May add columns to HiGHS after each round; returns whether it did.
   */
  optimise(addColumns?: () => boolean): number {
    const { highs, retryLimits, stats, costUnit } = this.bench;
    let level = -1;
    stats.solves++;
    do {
      level = Math.max(level, runWithRetries(highs, retryLimits, stats));
      this.readSolution();
    } while (this.addViolatedRows() || addColumns?.());
    if (level >= 0) {
      stats.retried++;
      for (let below = 0; below <= level; below++) stats.recoveredAtLevel[below] ??= 0;
      stats.recoveredAtLevel[level]++;
    }
    return highs.objective() * costUnit + this.inputCost;
  }

  /** ∂ optimum / ∂ input, in $, through the program's own rows and costs. */
  inputSlopes(slopes: Float64Array): void {
    const { program, duals } = this;
    const { costUnit } = this.bench;
    slopes.set(program.inputCost);
    for (let row = 0; row < program.fixedRowCount; row++) program.rowInputs.addTo(slopes, row, -costUnit * duals[row]);
    this.forEachDual(this.lazy, (row, dual) => program.rowInputs.addTo(slopes, row, -costUnit * dual));
  }

  /** Visits the cuts whose dual is not 0. */
  forEachCutDual(visit: (cut: number, dual: number) => void): void {
    if (this.cuts) this.forEachDual(this.cuts, visit);
  }

  /** The last basis, with only those added rows that are tight in it. */
  warmStart(): WarmStart {
    const { columnStatus, rowStatus } = this.bench.highs.basis();
    const statuses = Array.from(rowStatus.subarray(0, this.program.fixedRowCount));
    const tight = (rows: PresentRows | null): Int32Array => {
      const positions = rows?.positions.filter((position) => rowStatus[position] !== BASIC) ?? [];
      for (const position of positions) statuses.push(rowStatus[position]);
      return Int32Array.from(positions, (position) => this.rowAt(position));
    };
    const lazyRows = tight(this.lazy);
    const cuts = tight(this.cuts);
    return { columnStatus, rowStatus: Uint8Array.from(statuses), lazyRows, cuts };
  }

  private fits({ columnStatus, rowStatus, lazyRows, cuts }: WarmStart): boolean {
    const { columnCount, fixedRowCount, rows } = this.program;
    return (
      columnStatus.length === columnCount &&
      rowStatus.length === fixedRowCount + lazyRows.length + cuts.length &&
      lazyRows.every((row) => row >= fixedRowCount && row < rows.count)
    );
  }

  private setInputs(inputs: Float64Array, onNewUpper: (column: number) => void): void {
    const { inputCost, varyingUpper, upper } = this.program;
    this.programRows.setInputs(inputs);
    this.inputCost = 0;
    for (let input = 0; input < inputCost.length; input++) this.inputCost += inputCost[input] * inputs[input];
    varyingUpper.columns.forEach((column, index) => {
      const bound = upper[column] + varyingUpper.inputs.evaluate(index, inputs);
      if (bound === this.upper[column]) return;
      this.upper[column] = bound;
      onNewUpper(column);
    });
  }

  private readSolution(): void {
    const { columns, duals } = this.bench.highs.solution();
    if (this.columns.length !== columns.length) this.columns = new Float64Array(columns.length);
    if (this.duals.length < duals.length) this.duals = new Float64Array(2 * duals.length);
    this.columns.set(columns);
    this.duals.set(duals);
  }

  private addViolatedRows(): boolean {
    buffer.clear();
    for (const rows of [this.lazy, this.cuts]) {
      if (rows) this.append(rows, rows.source.violated(this.columns, rows.numbers));
    }
    if (buffer.count === 0) return false;
    const began = performance.now();
    this.bench.highs.addRows(buffer);
    this.bench.stats.addRowsMs += performance.now() - began;
    return true;
  }

  private restart(rows: PresentRows, numbers: Iterable<number>): void {
    rows.numbers.clear();
    rows.positions = [];
    this.append(rows, numbers);
  }

  private append(rows: PresentRows, numbers: Iterable<number>): void {
    for (const row of numbers) {
      rows.numbers.add(row);
      rows.positions.push(this.program.fixedRowCount + this.added.length);
      this.added.push({ source: rows.source, row });
      rows.source.addCoefficients(row, buffer);
      rows.source.closeWithBounds(row, buffer);
    }
  }

  private rowAt(position: number): number {
    return this.added[position - this.program.fixedRowCount].row;
  }

  private forEachDual({ positions }: PresentRows, visit: (row: number, dual: number) => void): void {
    for (const position of positions) if (this.duals[position] !== 0) visit(this.rowAt(position), this.duals[position]);
  }
}
