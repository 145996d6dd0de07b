/** Turns the solutions of a scenario's stages into the columns of the simulation tables. */

import { futureCost, immediateCost, type StageSolution, type TableRow, totalOf } from './cells.js';
import { ColumnBlock } from './column-block.js';
import { sumOf } from './lp/linear.js';
import { COST_CATEGORIES, HYDRO_VIOLATIONS, type StageDraft } from './stage-draft.js';

/** By table and column. NaN is null. */
export type Tables = Record<string, Record<string, Float64Array>>;

/** One stage's rows of every table. Most cells are the same in every scenario, and are worked out once. */
export class StageTables {
  private readonly blocks: Record<string, Record<string, ColumnBlock>> = {};
  private readonly varying: ColumnBlock[];
  /** The tables that hold this stage's constant cells already. */
  private joinedTo: Tables | null = null;

  constructor(draft: StageDraft, discount: number) {
    const tables = Object.fromEntries(Object.entries(draft.tables).map(([name, rows]) => [name, rows()]));
    tables.costs = [costRow(draft, discount, tables.pumping_stations)];
    for (const [name, rows] of Object.entries(tables)) {
      if (rows.length === 0) continue;
      this.blocks[name] = { stage_id: new ColumnBlock(rows.map(() => draft.index)) };
      for (const column of Object.keys(rows[0]))
        this.blocks[name][column] = new ColumnBlock(rows.map((row) => row[column]));
    }
    this.varying = Object.values(this.blocks).flatMap((table) => Object.values(table).filter((block) => block.varies));
  }

  /** Works out the cells that depend on the solution. */
  record(solution: StageSolution): void {
    for (const block of this.varying) block.record(solution);
  }

  /** The rows that the stages last recorded, one stage after another. Reuses the arrays of `tables`. */
  static join(stages: readonly StageTables[], tables: Tables): void {
    for (const name of new Set(stages.flatMap((stage) => Object.keys(stage.blocks)))) {
      const parts = stages.filter((stage) => name in stage.blocks);
      const rowCount = parts.reduce((total, { blocks }) => total + blocks[name].stage_id.values.length, 0);
      tables[name] ??= {};
      for (const column of Object.keys(parts[0].blocks[name])) {
        tables[name][column] ??= new Float64Array(rowCount);
        let offset = 0;
        for (const stage of parts) {
          const { values, varies } = stage.blocks[name][column];
          if (varies || stage.joinedTo !== tables) tables[name][column].set(values, offset);
          offset += values.length;
        }
      }
    }
    for (const stage of stages) stage.joinedTo = tables;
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
