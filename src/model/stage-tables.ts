/** Turns the solutions of a scenario's stages into the columns of the simulation tables. */

import {
  type Cell,
  type Computed,
  futureCost,
  immediateCost,
  type StageSolution,
  type TableRow,
  totalOf,
} from './cells.js';
import { collect, constantValue, type Linear, sumOf } from './lp/linear.js';
import { SparseRows } from './lp/sparse-rows.js';
import { COST_CATEGORIES, HYDRO_VIOLATIONS, type StageDraft } from './stage-draft.js';

/** By table and column. NaN is null. */
export type Tables = Record<string, Record<string, Float64Array>>;

/** Below this, a flow or a cost that is a difference of decisions is their rounding error. */
const ROUNDING_NOISE = 1e-10;

/** One stage's rows of every table. Most cells are the same in every scenario, and are worked out once. */
export class StageTables {
  private readonly blocks: Record<string, Record<string, ColumnBlock>> = {};

  constructor(draft: StageDraft, discount: number) {
    const tables = Object.fromEntries(Object.entries(draft.tables).map(([name, rows]) => [name, rows()]));
    tables.costs = [costRow(draft, discount, tables.pumping_stations)];
    for (const [name, rows] of Object.entries(tables)) {
      if (rows.length === 0) continue;
      this.blocks[name] = { stage_id: new ColumnBlock(rows.map(() => draft.index)) };
      for (const column of Object.keys(rows[0]))
        this.blocks[name][column] = new ColumnBlock(rows.map((row) => row[column]));
    }
  }

  /** Works out the cells that depend on the solution. */
  record(solution: StageSolution): void {
    for (const table of Object.values(this.blocks)) for (const block of Object.values(table)) block.record(solution);
  }

  /** The rows that the stages last recorded, one stage after another. Reuses the arrays of `tables`. */
  static join(stages: readonly StageTables[], tables: Tables): void {
    for (const name of new Set(stages.flatMap((stage) => Object.keys(stage.blocks)))) {
      const parts = stages.map((stage) => stage.blocks[name]).filter((part) => part !== undefined);
      const rowCount = parts.reduce((total, part) => total + part.stage_id.values.length, 0);
      tables[name] ??= {};
      for (const column of Object.keys(parts[0])) {
        tables[name][column] ??= new Float64Array(rowCount);
        let offset = 0;
        for (const part of parts) {
          tables[name][column].set(part[column].values, offset);
          offset += part[column].values.length;
        }
      }
    }
  }
}

/** One column's cells in one stage. */
class ColumnBlock {
  readonly values: Float64Array;
  private readonly linearRows: Int32Array;
  private readonly linear: SparseRows;
  private readonly computed: { row: number; compute: Computed }[] = [];

  constructor(cells: Cell[]) {
    this.values = new Float64Array(cells.length);
    const linear = new Map<number, Linear>();
    cells.forEach((cell, row) => {
      if (typeof cell === 'function') this.computed.push({ row, compute: cell });
      else if (typeof cell === 'number') this.values[row] = cell;
      else {
        const terms = collect(cell);
        const value = constantValue(terms);
        if (value === null) linear.set(row, terms);
        else this.values[row] = value;
      }
    });
    this.linearRows = Int32Array.from(linear.keys());
    this.linear = new SparseRows([...linear.values()]);
  }

  record(solution: StageSolution): void {
    const { values, linear, linearRows } = this;
    for (let index = 0; index < linearRows.length; index++) {
      const value = linear.evaluate(index, solution.values);
      values[linearRows[index]] = Math.abs(value) < ROUNDING_NOISE ? 0 : value;
    }
    // Adding 0 turns −0 into 0.
    for (const { row, compute } of this.computed) values[row] = compute(solution) + 0;
  }
}

function costRow({ costs }: StageDraft, discount: number, pumpingRows: TableRow[]): TableRow {
  const pumpingCosts = pumpingRows.map((row) => row.pumping_cost).filter((cell) => typeof cell === 'function');
  return {
    block_id: NaN,
    total_cost: totalOf([immediateCost, futureCost]),
    immediate_cost: immediateCost,
    future_cost: futureCost,
    discount_factor: discount,
    ...Object.fromEntries(COST_CATEGORIES.map((category) => [category, sumOf(costs[category])])),
    hydro_violation_cost: sumOf(HYDRO_VIOLATIONS.flatMap((category) => costs[category])),
    pumping_cost: totalOf(pumpingCosts),
  };
}
