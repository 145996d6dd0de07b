/** Rows that enter the LP only when a solution violates them. The optimum is that of the LP with all of them. */
import type { Program } from '../model/lp/program.js';
import type { VectorBuffer } from './vector-buffer.js';

/** A kind of row, of which each has a number. */
export interface RowSource {
  /** Some of the rows that `columns` violates, leaving out those in `present`. None only if no other is violated. */
  violated(columns: Float64Array, present: ReadonlySet<number>): number[];
  addCoefficients(row: number, buffer: VectorBuffer): void;
  /** Closes the buffer's row with this row's bounds, as the inputs now stand. */
  closeWithBounds(row: number, buffer: VectorBuffer): void;
}

/** Tighter than HiGHS's tolerance, so that a row is held as closely outside the LP as in it. */
const TOLERANCE = 1e-8;

/** The rows of the model itself, fixed and lazy. */
export class ProgramRows implements RowSource {
  /** By row: the part of its expression that the inputs make. */
  private readonly offsets: Float64Array;

  constructor(private readonly program: Program) {
    this.offsets = new Float64Array(program.rows.count);
  }

  setInputs(inputs: Float64Array): void {
    for (let row = 0; row < this.offsets.length; row++)
      this.offsets[row] = this.program.rowInputs.evaluate(row, inputs);
  }

  /** The most violated row of each group. */
  violated(columns: Float64Array, present: ReadonlySet<number>): number[] {
    const { rows, rowLower, rowUpper, rowGroup, fixedRowCount } = this.program;
    const found: number[] = [];
    let group = -1;
    let worst = 0;
    for (let row = fixedRowCount; row < rows.count; row++) {
      const value = rows.evaluate(row, columns) + this.offsets[row];
      const violation = Math.max(rowLower[row] - value, value - rowUpper[row]);
      if (violation <= TOLERANCE || present.has(row)) continue;
      if (rowGroup[row] === group) {
        if (violation <= worst) continue;
        found.pop();
      }
      found.push(row);
      group = rowGroup[row];
      worst = violation;
    }
    return found;
  }

  addCoefficients(row: number, buffer: VectorBuffer): void {
    const { starts, indices, weights } = this.program.rows;
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) buffer.add(indices[entry], weights[entry]);
  }

  closeWithBounds(row: number, buffer: VectorBuffer): void {
    buffer.close(this.program.rowLower[row] - this.offsets[row], this.program.rowUpper[row] - this.offsets[row]);
  }
}
