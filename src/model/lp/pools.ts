/** Decisions that the LP cannot tell apart, such as thermals of one bus and one price, share one column. */
import type { LpBuilder } from './builder.js';
import { constant } from './linear.js';
import { SparseRows } from './sparse-rows.js';

/** The decisions of each column. Poolable ones share a column when the LP cannot tell them apart. */
export function poolDecisions(lp: LpBuilder, expressions: SparseRows, variableCost: Float64Array): number[][] {
  const signatures = lp.decisions.map(({ poolable }, index) =>
    poolable ? `${variableCost[lp.inputCount + index]}` : '',
  );
  const { count, starts, indices, weights } = expressions;
  for (let row = 0; row < count; row++) {
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      const decision = indices[entry] - lp.inputCount;
      if (decision >= 0 && signatures[decision] !== '') signatures[decision] += ` ${row}:${weights[entry]}`;
    }
  }
  const columns: number[][] = [];
  const pools = new Map<string, number[]>();
  signatures.forEach((signature, decision) => {
    const pool = pools.get(signature);
    if (pool) pool.push(decision);
    else columns.push([decision]);
    if (signature && !pool) pools.set(signature, columns[columns.length - 1]);
  });
  return columns;
}

/** The columns that stand for several decisions, whose bounds are finite. */
export interface Pools {
  columns: Int32Array;
  /** By pool: its first member, with one more entry for the end. */
  starts: Int32Array;
  /** By member. An upper bound is an expression in the inputs. */
  variables: Int32Array;
  lower: Float64Array;
  upper: SparseRows;
}

export function poolsOf({ decisions, inputCount }: LpBuilder, decisionsByColumn: number[][]): Pools {
  const columns: number[] = [];
  const starts = [0];
  const members: number[] = [];
  decisionsByColumn.forEach((own, column) => {
    if (own.length === 1) return;
    columns.push(column);
    starts.push(members.push(...own));
  });
  const uppers = members.map((decision) => decisions[decision].upper);
  return {
    columns: new Int32Array(columns),
    starts: new Int32Array(starts),
    variables: Int32Array.from(members, (decision) => inputCount + decision),
    lower: Float64Array.from(members, (decision) => decisions[decision].lower),
    upper: SparseRows.of(uppers.map((upper) => (typeof upper === 'number' ? constant(upper) : upper))),
  };
}

/** Shares each pool's value among its members, in proportion to their ranges. `values` must hold the inputs. */
export function shareOut(
  { columns, starts, variables, lower, upper }: Pools,
  columnValues: Float64Array,
  columnLower: Float64Array,
  values: Float64Array,
): void {
  for (let pool = 0; pool < columns.length; pool++) {
    let range = 0;
    for (let member = starts[pool]; member < starts[pool + 1]; member++) {
      range += upper.evaluate(member, values) - lower[member];
    }
    const used = columnValues[columns[pool]] - columnLower[columns[pool]];
    const share = range > 0 ? Math.min(1, Math.max(0, used / range)) : 0;
    for (let member = starts[pool]; member < starts[pool + 1]; member++) {
      values[variables[member]] = lower[member] + share * (upper.evaluate(member, values) - lower[member]);
    }
  }
}
