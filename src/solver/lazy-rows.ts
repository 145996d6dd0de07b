/** Rows that enter the LP only when a solution violates them. The optimum is that of the LP with all of them. */
import type { Program } from '../model/lp/program.js';
import { limitsAt } from '../model/lp/varying-limits.js';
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
/** In a small system it is this share of the largest load, storage or inflow instead. */
const RELATIVE_TOLERANCE = 1e-12;

/** Where priced rows must be added, those left out may use this share of the allowance, so that one round mostly does. */
const SHARE_KEPT_OUT = 0.5;

/** The largest worth such that the violations up to it are together worth no more than `allowed`. */
function largestWithin(violations: { worth: number }[], allowed: number): number {
  let [largest, total] = [0, 0];
  const worths = new Float64Array(violations.map(({ worth }) => worth)).sort();
  for (let index = 0; index < worths.length; index++) {
    total += worths[index];
    if (total > allowed) break;
    if (worths[index] !== worths[index + 1]) largest = worths[index];
  }
  return largest;
}

/** Whether any number lies within these limits. */
export function canHold(lower: number, upper: number): boolean {
  return lower <= upper + TOLERANCE && lower < Infinity && upper > -Infinity;
}

/** The rows of the model itself, fixed and lazy. */
export class ProgramRows implements RowSource {
  /** What the violations of priced rows may be worth together, in cost units. They are then not reported. */
  allowance = 0;
  /** By row: the part of its expression that the inputs make. */
  private readonly offsets: Float64Array;
  /** By row: its limits at the present inputs. */
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private tolerance = TOLERANCE;

  /** @param columnPositions By program column: where it is in the LP at present, or −1. */
  constructor(
    private readonly program: Program,
    private readonly columnPositions: Int32Array,
    private readonly duals: Float64Array,
  ) {
    this.offsets = new Float64Array(program.rows.count);
    const vary = program.varyingLimits.length > 0;
    this.lower = vary ? program.rowLower.slice() : program.rowLower;
    this.upper = vary ? program.rowUpper.slice() : program.rowUpper;
  }

  setInputs(inputs: Float64Array): void {
    let largest = 0;
    for (let row = 0; row < this.offsets.length; row++) {
      this.offsets[row] = this.program.rowInputs.evaluate(row, inputs);
      if (row < this.program.fixedRowCount) largest = Math.max(largest, Math.abs(this.offsets[row]));
    }
    this.tolerance = Math.min(TOLERANCE, RELATIVE_TOLERANCE * largest);
    for (const { row, limits } of this.program.varyingLimits) {
      const { lower, upper } = limitsAt(limits, inputs);
      // HiGHS refuses limits that are not numbers, but finds crossed ones infeasible.
      [this.lower[row], this.upper[row]] = canHold(lower, upper) ? [lower, upper] : [1, 0];
    }
  }

  violated(columns: Float64Array, present: Present): number[] {
    const { lower, upper, duals, allowance, tolerance } = this;
    const { rows, fixedRowCount, nextInFamily, priceRows } = this.program;
    const violations: { row: number; worth: number }[] = [];
    let total = 0;
    for (let row = fixedRowCount; row < rows.count; row++) {
      const value = rows.evaluate(row, columns) + this.offsets[row];
      const excess = Math.max(lower[row] - value, value - upper[row]);
      if (excess <= tolerance || present.has(row)) continue;
      const priceRow = priceRows[row - fixedRowCount];
      const worth =
        allowance > 0 && priceRow >= 0 && value > upper[row] ? excess * Math.abs(duals[priceRow]) : Infinity;
      if (worth < Infinity) total += worth;
      violations.push({ row, worth });
    }
    const negligible = total <= allowance ? allowance : largestWithin(violations, SHARE_KEPT_OUT * allowance);
    const found = new Set<number>();
    for (const { row, worth } of violations) {
      if (worth <= negligible) continue;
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
    buffer.close(this.lower[row] - this.offsets[row], this.upper[row] - this.offsets[row]);
  }
}
