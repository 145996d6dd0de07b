/** One column of a simulation table, in one stage. Each kind of cell has a loop of its own. */
import type { PricedAtDuals, StageCost, StageSolution } from './cells.js';
import type { ColumnPart, ColumnPlan } from './column-plan.js';
import { evaluate } from './lp/linear.js';
import type { HeadCurves } from './physics/tailrace-and-head.js';

/** Below this, a flow or a cost that is a difference of decisions is their rounding error. */
const ROUNDING_NOISE = 1e-10;

export class ColumnBlock {
  private values: Float64Array;

  /** @param curves By hydro. */
  constructor(
    private readonly plan: ColumnPlan,
    private readonly curves: (HeadCurves | null)[],
  ) {
    this.values = plan.constants.slice();
  }

  get length(): number {
    return this.values.length;
  }

  /** Makes a stretch of `column` the home of the cells: they are copied there, and `record` then writes there. */
  moveInto(column: Float64Array, offset: number): void {
    if (this.values.buffer === column.buffer) return;
    column.set(this.values, offset);
    this.values = column.subarray(offset, offset + this.length);
  }

  record(solution: StageSolution): void {
    for (const part of this.plan.parts) this.fill(part, solution);
  }

  /** Adding 0 turns −0 into 0. */
  private fill(part: ColumnPart, solution: StageSolution): void {
    const { values } = this;
    const { rows } = part;
    switch (part.kind) {
      case 'linear':
        for (let at = 0; at < rows.length; at++) {
          const value = part.amounts.evaluate(at, solution.values);
          values[rows[at]] = value * Number(Math.abs(value) >= ROUNDING_NOISE) + 0;
        }
        break;
      case 'duals':
      case 'incomingState': {
        const numbers = solution[part.kind];
        for (let at = 0; at < rows.length; at++) values[rows[at]] = numbers[part.indices[at]] / part.divisors[at] + 0;
        break;
      }
      case 'limit_code':
        for (let at = 0; at < rows.length; at++) {
          const amount = part.amounts.evaluate(at, solution.values);
          values[rows[at]] = Number(amount <= part.lows[at]) + 2 * Number(amount >= part.highs[at]);
        }
        break;
      case 'flowM3s':
      case 'levelM':
      case 'netHeadM': {
        const amount = (row: number): number => part.points.evaluate(row, solution.values);
        for (let at = 0; at < rows.length; at++) {
          const curves = this.curves[part.hydros[at]];
          values[rows[at]] = curves
            ? curves(amount(3 * at), amount(3 * at + 1), amount(3 * at + 2))[part.kind] + 0
            : NaN;
        }
        break;
      }
      case 'priced_at_duals':
      case 'stage_cost':
        for (let at = 0; at < rows.length; at++) values[rows[at]] = costOf(part.cells[at], solution);
        break;
      case 'repeat':
        for (let at = 0; at < rows.length; at++) values[rows[at]] = values[rows[at] - 1];
    }
  }
}

function costOf(cell: PricedAtDuals | StageCost, solution: StageSolution): number {
  const { values, duals } = solution;
  if (cell.kind === 'stage_cost') return cell.parts.reduce((total, part) => total + solution[part], 0);
  return cell.parts.reduce((total, { amount, row }) => total + evaluate(amount, values) * duals[row], 0);
}
