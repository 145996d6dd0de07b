/**
 * Our own copy of the LP that HiGHS is given. HiGHS drops small coefficients and takes large bounds for none, so
 * solutions are checked against this one. It differs from the model only by units that are powers of two.
 */
import type { Vectors } from './highs.js';

/** Values by column and duals by row. The arrays may be longer than the LP needs. */
export interface Point {
  columns: Float64Array;
  duals: Float64Array;
}

export class LpCopy {
  columnCount = 0;
  rowCount = 0;
  entryCount = 0;
  cost = new Float64Array(0);
  lower = new Float64Array(0);
  upper = new Float64Array(0);
  /** 1 for a column that is an amount of money, such as a future cost. The others are water or power. */
  isMoney = new Uint8Array(0);
  /** By column: its largest coefficient in a row about water or power. */
  steepest = new Float64Array(0);
  rowLower = new Float64Array(0);
  rowUpper = new Float64Array(0);
  /** By row: the largest coefficient of a money column, which is 0 in a row about water or power. */
  moneyWeight = new Float64Array(0);
  /** The matrix, entry by entry, in no order. */
  rowOf = new Int32Array(0);
  columnOf = new Int32Array(0);
  weights = new Float64Array(0);

  /** Starts again from these columns, with no row. */
  reset(cost: Float64Array, lower: Float64Array, upper: Float64Array, moneyColumns: Iterable<number>): void {
    this.columnCount = this.rowCount = this.entryCount = 0;
    this.appendColumns(cost.length, cost, lower, upper);
    for (const column of moneyColumns) this.isMoney[column] = 1;
  }

  addRows(rows: Vectors): void {
    const first = this.rowCount;
    this.rowCount += rows.count;
    this.rowLower = withRoom(this.rowLower, this.rowCount);
    this.rowUpper = withRoom(this.rowUpper, this.rowCount);
    this.moneyWeight = withRoom(this.moneyWeight, this.rowCount).fill(0, first, this.rowCount);
    this.setRowBounds(rows, first);
    const firstEntry = this.reserveEntries(rows);
    fillEntries(rows, first, this.rowOf, this.columnOf, firstEntry);
    const { rowOf, columnOf, weights, isMoney, moneyWeight } = this;
    for (let entry = firstEntry; entry < this.entryCount; entry++) {
      if (isMoney[columnOf[entry]])
        moneyWeight[rowOf[entry]] = Math.max(moneyWeight[rowOf[entry]], Math.abs(weights[entry]));
    }
    this.findSteepest(firstEntry);
  }

  addColumns(cost: Float64Array, columns: Vectors): void {
    const first = this.columnCount;
    this.appendColumns(columns.count, cost, columns.lower, columns.upper);
    const firstEntry = this.reserveEntries(columns);
    fillEntries(columns, first, this.columnOf, this.rowOf, firstEntry);
    this.findSteepest(firstEntry);
  }

  setRowBounds({ count, lower, upper }: Vectors, first = 0): void {
    this.rowLower.set(lower.subarray(0, count), first);
    this.rowUpper.set(upper.subarray(0, count), first);
  }

  deleteRows(positions: ReadonlySet<number>): void {
    const { rowOf, columnOf, weights } = this;
    const moved = new Int32Array(this.rowCount).fill(-1);
    this.rowCount = 0;
    for (let row = 0; row < moved.length; row++) {
      if (positions.has(row)) continue;
      moved[row] = this.rowCount++;
      this.rowLower[moved[row]] = this.rowLower[row];
      this.rowUpper[moved[row]] = this.rowUpper[row];
      this.moneyWeight[moved[row]] = this.moneyWeight[row];
    }
    let kept = 0;
    for (let entry = 0; entry < this.entryCount; entry++) {
      if (moved[rowOf[entry]] < 0) continue;
      rowOf[kept] = moved[rowOf[entry]];
      columnOf[kept] = columnOf[entry];
      weights[kept++] = weights[entry];
    }
    this.entryCount = kept;
    this.steepest.fill(0);
    this.findSteepest(0);
  }

  /** In new arrays, in the form that HiGHS takes. */
  rows(): Vectors {
    const { rowCount: count, entryCount, rowOf } = this;
    const starts = new Int32Array(count + 1);
    for (let entry = 0; entry < entryCount; entry++) starts[rowOf[entry] + 1]++;
    for (let row = 0; row < count; row++) starts[row + 1] += starts[row];
    const [next, indices, weights] = [starts.slice(), new Int32Array(entryCount), new Float64Array(entryCount)];
    for (let entry = 0; entry < entryCount; entry++) {
      indices[next[rowOf[entry]]] = this.columnOf[entry];
      weights[next[rowOf[entry]]++] = this.weights[entry];
    }
    const [lower, upper] = [this.rowLower.slice(0, count), this.rowUpper.slice(0, count)];
    return { count, starts, indices, weights, lower, upper };
  }

  private appendColumns(count: number, cost: Float64Array, lower: Float64Array, upper: Float64Array): void {
    const first = this.columnCount;
    this.columnCount += count;
    this.isMoney = withRoom(this.isMoney, this.columnCount).fill(0, first, this.columnCount);
    this.steepest = withRoom(this.steepest, this.columnCount).fill(0, first, this.columnCount);
    this.cost = withRoom(this.cost, this.columnCount);
    this.lower = withRoom(this.lower, this.columnCount);
    this.upper = withRoom(this.upper, this.columnCount);
    this.cost.set(cost.subarray(0, count), first);
    this.lower.set(lower.subarray(0, count), first);
    this.upper.set(upper.subarray(0, count), first);
  }

  private findSteepest(firstEntry: number): void {
    const { entryCount, rowOf, columnOf, weights, moneyWeight, steepest } = this;
    for (let entry = firstEntry; entry < entryCount; entry++) {
      const size = Math.abs(weights[entry]);
      if (size > steepest[columnOf[entry]] && moneyWeight[rowOf[entry]] === 0) steepest[columnOf[entry]] = size;
    }
  }

  /** Takes in the vectors' weights, and returns the position of the first. */
  private reserveEntries({ count, starts, weights }: Vectors): number {
    const first = this.entryCount;
    this.entryCount += starts[count];
    this.rowOf = withRoom(this.rowOf, this.entryCount);
    this.columnOf = withRoom(this.columnOf, this.entryCount);
    this.weights = withRoom(this.weights, this.entryCount);
    this.weights.set(weights.subarray(0, starts[count]), first);
    return first;
  }
}

/** For each entry, writes the number of its vector, counting from `first`, and its index in that vector. */
function fillEntries(vectors: Vectors, first: number, vectorOf: Int32Array, indexOf: Int32Array, at: number): void {
  const { count, starts, indices } = vectors;
  indexOf.set(indices.subarray(0, starts[count]), at);
  for (let vector = 0; vector < count; vector++) {
    for (let entry = starts[vector]; entry < starts[vector + 1]; entry++) vectorOf[at + entry] = first + vector;
  }
}

/** The array itself if it is long enough, or else a longer copy. */
export function withRoom<T extends Float64Array | Int32Array | Uint8Array>(values: T, length: number): T {
  if (values.length >= length) return values;
  const longer = new (values.constructor as new (length: number) => T)(2 * length);
  longer.set(values);
  return longer;
}
