/** The rows that follow the fixed ones in the LP: which they are, and where each stands. */
import type { RowSource } from './lazy-rows.js';
import type { VectorBuffer } from './vector-buffer.js';

/** The rows of one source that are in the LP, with the position of each. */
export interface PresentRows {
  source: RowSource;
  positions: Map<number, number>;
}

export class AddedRows {
  /** In the LP's order. */
  private rows: { kind: PresentRows; row: number }[] = [];

  constructor(private readonly firstPosition: number) {}

  /** Puts the rows in `buffer`, on their way to the end of the LP. */
  append(kind: PresentRows, rows: Iterable<number>, buffer: VectorBuffer): void {
    for (const row of rows) {
      kind.positions.set(row, this.firstPosition + this.rows.length);
      this.rows.push({ kind, row });
      kind.source.addCoefficients(row, buffer);
      kind.source.closeWithBounds(row, buffer);
    }
  }

  /** Puts in `buffer` the bounds of every row, as the inputs now stand. */
  writeBounds(buffer: VectorBuffer): void {
    for (const { kind, row } of this.rows) kind.source.closeWithBounds(row, buffer);
  }

  /** Removes the rows at these positions, and moves the others up, as HiGHS does. */
  remove(positions: ReadonlySet<number>): void {
    for (const { kind, row } of this.rows) kind.positions.delete(row);
    this.rows = this.rows.filter((_, index) => !positions.has(this.firstPosition + index));
    for (const [index, { kind, row }] of this.rows.entries()) kind.positions.set(row, this.firstPosition + index);
  }

  clear(): void {
    for (const { kind } of this.rows) kind.positions.clear();
    this.rows = [];
  }
}
