/** Rows that enter the LP only when a solution violates them. The optimum is that of the LP with all of them. */
import type { Program } from '../model/lp/program.js';
import type { VectorBuffer } from './vector-buffer.js';

/** The rows that are in the LP. */
export type Present = Pick<ReadonlySet<number>, 'has'>;

/** A kind of row, of which each has a number. */
export interface RowSource {
  /** Rows to add, of those not in `present`. There are none exactly when `columns` violates none of those. */
  violated(columns: Float64Array, present: Present): number[];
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

  /** @param columnPositions By program column: where it is in the LP at present, or −1. */
  constructor(
    private readonly program: Program,
    private readonly columnPositions: Int32Array,
  ) {
    this.offsets = new Float64Array(program.rows.count);
  }

  setInputs(inputs: Float64Array): void {
    for (let row = 0; row < this.offsets.length; row++)
      this.offsets[row] = this.program.rowInputs.evaluate(row, inputs);
  }

  violated(columns: Float64Array, present: Present): number[] {
    const { rows, rowLower, rowUpper, fixedRowCount, nextInFamily } = this.program;
    const found = new Set<number>();
    for (let row = fixedRowCount; row < rows.count; row++) {
      const value = rows.evaluate(row, columns) + this.offsets[row];
      if (Math.max(rowLower[row] - value, value - rowUpper[row]) <= TOLERANCE || present.has(row)) continue;
      let member = row;
      do {
        if (!present.has(member)) found.add(member);
        member = nextInFamily[member - fixedRowCount];
      } while (member !== row);
    }
    return [...found];
  }

  addCoefficients(row: number, buffer: VectorBuffer): void {
    const { starts, indices, weights } = this.program.rows;
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      const position = this.columnPositions[indices[entry]];
      if (position >= 0) buffer.add(position, weights[entry]);
    }
  }

  closeWithBounds(row: number, buffer: VectorBuffer): void {
    buffer.close(this.program.rowLower[row] - this.offsets[row], this.program.rowUpper[row] - this.offsets[row]);
  }
}
