/** Which of a program's columns are in the LP. A lazy one is at 0 until its reduced cost shows that it would help. */
import type { Program } from '../model/lp/program.js';
import { AT_LOWER, LEFT_OUT } from './warm-start.js';

/** HiGHS's own dual tolerance, in cost units. */
const TOLERANCE = 1e-7;

export class ColumnSet {
  /** By program column: its position in the LP, or −1. A fixed column's position is its own number. */
  readonly positions: Int32Array;
  /** The lazy columns in the LP. */
  readonly lazy: number[] = [];
  /** Of the LP, which may have columns that are not the program's. */
  count = 0;

  constructor(private readonly program: Program) {
    this.positions = new Int32Array(program.columnCount).map((_, column) => column);
  }

  /** Back to the fixed columns, and the lazy ones that `status` does not leave out. */
  restart(status: Uint8Array | undefined): void {
    const { fixedColumnCount, columnCount } = this.program;
    this.count = fixedColumnCount;
    this.lazy.length = 0;
    this.positions.fill(-1, fixedColumnCount);
    for (let column = fixedColumnCount; column < columnCount; column++) {
      if (status && status[column] !== LEFT_OUT) this.add(column);
    }
  }

  add(column: number): void {
    this.positions[column] = this.count++;
    this.lazy.push(column);
  }

  missing(): number[] {
    return [...this.positions.keys()].filter((column) => this.positions[column] < 0);
  }

  /** The missing columns with a negative reduced cost. `duals` is by program row, and 0 for a row not in the LP. */
  promising(cost: Float64Array, duals: Float64Array): number[] {
    const { fixedColumnCount, columnCount, lazyColumns } = this.program;
    const found: number[] = [];
    for (let column = fixedColumnCount; column < columnCount; column++) {
      if (this.positions[column] >= 0) continue;
      if (cost[column] - lazyColumns.evaluate(column - fixedColumnCount, duals) < -TOLERANCE) found.push(column);
    }
    return found;
  }

  /** From program order to the LP's, while the LP has only the program's columns. May return `values` itself. */
  gather<T extends Float64Array | Uint8Array>(values: T): T {
    if (this.program.fixedColumnCount === this.program.columnCount) return values;
    const gathered = values.slice(0, this.count) as T;
    for (const column of this.lazy) gathered[this.positions[column]] = values[column];
    return gathered;
  }

  scatterValues(inLp: Float64Array, values: Float64Array): void {
    const { fixedColumnCount } = this.program;
    values.set(inLp.subarray(0, fixedColumnCount));
    values.fill(0, fixedColumnCount);
    for (const column of this.lazy) values[column] = inLp[this.positions[column]];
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
