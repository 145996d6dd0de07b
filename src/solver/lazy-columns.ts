/** Which of a program's columns are in the LP. A lazy one is at 0 until its reduced cost shows that it would help. */
import type { Program } from '../model/lp/program.js';
import { columnScales } from './column-scales.js';
import type { VectorBuffer } from './vector-buffer.js';
import { AT_LOWER, LEFT_OUT } from './warm-start.js';

export class ColumnSet {
  /** By program column: its position in the LP, or −1. A fixed column's position is its own number. */
  readonly positions: Int32Array;
  /** The lazy columns in the LP. */
  readonly lazy: number[] = [];
  /** By program column: the model's units in one of the LP's. */
  readonly scales: Float64Array;
  /** The same by position in the LP, which may have columns that are not the program's. */
  private readonly lpScales: number[];

  /** The columns that `promising` last passed over though their reduced cost, per model unit, was negative. */
  private readonly nearMisses: { column: number; saving: number }[] = [];

  constructor(private readonly program: Program) {
    this.scales = columnScales(program);
    this.lpScales = Array.from(this.scales.subarray(0, program.fixedColumnCount));
    this.positions = new Int32Array(program.columnCount).map((_, column) => column);
  }

  /** Back to the fixed columns, and the lazy ones that `status` does not leave out. */
  restart(status: Uint8Array | undefined): void {
    const { fixedColumnCount, columnCount } = this.program;
    this.lpScales.length = fixedColumnCount;
    this.lazy.length = 0;
    this.positions.fill(-1, fixedColumnCount);
    for (let column = fixedColumnCount; column < columnCount; column++) {
      if (status && status[column] !== LEFT_OUT) this.add(column);
    }
  }

  add(column: number): void {
    this.positions[column] = this.lpScales.push(this.scales[column]) - 1;
    this.lazy.push(column);
  }

  /** Makes room for columns that are not the program's, and returns the position of the first. */
  addOthers(count: number): number {
    for (let index = 0; index < count; index++) this.lpScales.push(1);
    return this.lpScales.length - count;
  }

  /** Changes the coefficients of `rows` from the model's units to the LP's. */
  scale(rows: VectorBuffer): void {
    const { indices, weights } = rows;
    for (let entry = 0, end = rows.starts[rows.count]; entry < end; entry++) {
      weights[entry] *= this.lpScales[indices[entry]];
    }
  }

  missing(): number[] {
    return [...this.positions.keys()].filter((column) => this.positions[column] < 0);
  }

  missingRescuers(): number[] {
    return [...this.program.rescuers].filter((column) => this.positions[column] < 0);
  }

  /**
   * The missing columns with a negative reduced cost. `cost` is in the LP's units. `duals` is by program row, and 0
   * for a row that is not in the LP.
   */
  promising(cost: Float64Array, duals: Float64Array, tolerance: number): number[] {
    const { fixedColumnCount, columnCount, lazyColumns } = this.program;
    const found: number[] = [];
    this.nearMisses.length = 0;
    for (let column = fixedColumnCount; column < columnCount; column++) {
      if (this.positions[column] >= 0) continue;
      const worth = this.scales[column] * lazyColumns.evaluate(column - fixedColumnCount, duals);
      if (cost[column] - worth < -tolerance) found.push(column);
      else if (worth > cost[column])
        this.nearMisses.push({ column, saving: (worth - cost[column]) / this.scales[column] });
    }
    return found;
  }

  /**
   * The columns that `promising` passed over, if together they could save more than `allowed`. None is taken to grow
   * beyond the point at which it alone makes a row as large as `systemSize`.
   */
  overlooked(allowed: number, systemSize: number): number[] {
    const { fixedColumnCount, lazyColumns, upper } = this.program;
    let total = 0;
    for (const { column, saving } of this.nearMisses) {
      total += saving * Math.min(upper[column], systemSize / lazyColumns.largestWeight(column - fixedColumnCount));
    }
    return total > allowed ? this.nearMisses.map(({ column }) => column) : [];
  }

  /** From program order to the LP's, while the LP has only the program's columns. May return `values` itself. */
  gather<T extends Float64Array | Uint8Array>(values: T): T {
    if (this.program.fixedColumnCount === this.program.columnCount) return values;
    const gathered = values.slice(0, this.lpScales.length) as T;
    for (const column of this.lazy) gathered[this.positions[column]] = values[column];
    return gathered;
  }

  /** From the LP's order and units to the program's. */
  scatterValues(inLp: Float64Array, values: Float64Array): void {
    const { scales } = this;
    const { fixedColumnCount } = this.program;
    for (let column = 0; column < fixedColumnCount; column++) values[column] = scales[column] * inLp[column];
    values.fill(0, fixedColumnCount);
    for (const column of this.lazy) values[column] = scales[column] * inLp[this.positions[column]];
  }

  /** Leaves out the lazy columns that the basis holds at 0. */
  scatterStatus(inLp: Uint8Array): Uint8Array {
    const status = new Uint8Array(this.program.columnCount).fill(LEFT_OUT);
    status.set(inLp.subarray(0, this.program.fixedColumnCount));
    for (const column of this.lazy) {
      if (inLp[this.positions[column]] !== AT_LOWER) status[column] = inLp[this.positions[column]];
    }
    return status;
  }
}
