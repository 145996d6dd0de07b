/** Checks the limits that result from a row of a bounds table. An entity's own limits are checked with its file. */
import type { Reporter } from '../findings.js';

/** A row of a bounds table, with the names of the columns that it may set. */
type BoundsRow<K extends string> = Partial<Record<K, number>> & { stage_id: number };

/** Checks one row, if there is one and its entity is in service. */
export class LimitCheck<K extends string> {
  constructor(
    private readonly table: Reporter,
    private readonly row: BoundsRow<K> | undefined,
  ) {}

  maximum(column: K): void {
    const value = this.row?.[column] ?? 0;
    if (this.row && value < 0) this.table.error(this.row, column, `${column} is ${value}, expected a number ≥ 0`);
  }

  /** `min` and `max` are the limits in force. A soft minimum above its maximum only costs money. */
  range(kind: 'hard' | 'soft', [minColumn, min]: [K, number], [maxColumn, max]: [K, number]): void {
    const { row, table } = this;
    if (!row || (row[minColumn] === undefined && row[maxColumn] === undefined)) return;
    this.maximum(maxColumn);
    if ((row[minColumn] ?? 0) < 0) table.warn(row, minColumn, `${minColumn} is ${row[minColumn]}, which acts as 0`);
    if (max < 0 || min <= max) return;
    const column = row[minColumn] === undefined ? maxColumn : minColumn;
    const message = `at stage ${row.stage_id} ${minColumn} comes to ${min}, above ${maxColumn}, which comes to ${max}`;
    if (kind === 'hard')
      table.error(row, column, message, 'a limit that the row leaves null keeps the value that it had');
    else table.warn(row, column, `${message}, so the minimum is always violated`);
  }
}

/** No flow, power or storage can be negative, so a minimum below 0 is 0. */
export function minimumOf(override: number | undefined, own: number): number {
  return Math.max(0, override ?? own);
}
