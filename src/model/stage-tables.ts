/** Turns the solutions of a scenario's stages into the columns of the simulation tables. */

import type { System } from '../case/case.js';
import { type PricedAtDuals, type StageSolution, stageCost, type TableRow, totalOf } from './cells.js';
import { ColumnBlock } from './column-block.js';
import { type ColumnPlan, planColumn } from './column-plan.js';
import { sumOf } from './lp/linear.js';
import { tailraceAndHead } from './physics/tailrace-and-head.js';
import { COST_CATEGORIES, HYDRO_VIOLATIONS, type StageDraft } from './stage-draft.js';
import { layoutHas } from './table-layouts.js';

/** By table and column. NaN is null, and `stage_id` is the stage's position. */
export type Tables = Record<string, Record<string, Float64Array>>;

/** One stage's, by table and column. */
export type TablePlans = Record<string, Record<string, ColumnPlan>>;

export function planTables(draft: StageDraft, discount: number): TablePlans {
  const { layout } = draft.study.config.exports;
  const wanted = Object.entries(draft.tables).filter(([name]) => layoutHas(layout, name));
  const tables = Object.fromEntries(wanted.map(([name, rows]) => [name, rows()]));
  tables.costs = [costRow(draft, discount, tables.pumping_stations)];
  const plans: TablePlans = {};
  for (const [name, rows] of Object.entries(tables)) {
    if (rows.length === 0) continue;
    plans[name] = { stage_id: planColumn(rows.map(() => draft.index)) };
    for (const column of Object.keys(rows[0])) {
      if (layoutHas(layout, name, column)) plans[name][column] = planColumn(rows.map((row) => row[column]));
    }
  }
  return plans;
}

/** One stage's rows of every table. Most cells are the same in every scenario, and are worked out once. */
export class StageTables {
  private readonly blocks: Record<string, Record<string, ColumnBlock>> = {};
  private readonly everyBlock: ColumnBlock[];

  constructor(plans: TablePlans, { hydros }: System, stage: number) {
    const curves = hydros.map((hydro) => tailraceAndHead(hydro, stage));
    for (const [name, columns] of Object.entries(plans)) {
      this.blocks[name] = {};
      for (const [column, plan] of Object.entries(columns)) this.blocks[name][column] = new ColumnBlock(plan, curves);
    }
    this.everyBlock = Object.values(this.blocks).flatMap((table) => Object.values(table));
  }

  /** Works out the cells that depend on the solution. */
  record(solution: StageSolution): void {
    for (const block of this.everyBlock) block.record(solution);
  }

  /** The rows that the stages last recorded, one stage after another. Later records go straight into these arrays. */
  static join(stages: readonly StageTables[], tables: Tables): void {
    for (const name of new Set(stages.flatMap((stage) => Object.keys(stage.blocks)))) {
      const parts = stages.map((stage) => stage.blocks[name]).filter((part) => part !== undefined);
      const rowCount = parts.reduce((total, part) => total + part.stage_id.length, 0);
      tables[name] ??= {};
      for (const column of Object.keys(parts[0])) {
        tables[name][column] ??= new Float64Array(rowCount);
        let offset = 0;
        for (const part of parts) {
          part[column].moveInto(tables[name][column], offset);
          offset += part[column].length;
        }
      }
    }
  }
}

function costRow({ costs, study }: StageDraft, discount: number, pumpingRows: TableRow[]): TableRow {
  const pumpingCosts = pumpingRows.map((row) => row.pumping_cost as PricedAtDuals);
  return {
    block_id: NaN,
    total_cost: stageCost('immediateCost', 'futureCost'),
    immediate_cost: stageCost('immediateCost'),
    future_cost: stageCost('futureCost'),
    discount_factor: discount,
    ...Object.fromEntries(COST_CATEGORIES.map((category) => [category, sumOf(costs[category])])),
    turbined_cost: sumOf(costs.fpha_turbined_cost),
    hydro_violation_cost: sumOf([
      ...HYDRO_VIOLATIONS.flatMap((category) => costs[category]),
      ...costs.fpha_violation_cost,
    ]),
    // Pumping is paid for through the plants that supply it. Readers of the current layout add every category up.
    pumping_cost: study.config.exports.layout === 'classic' ? totalOf(pumpingCosts) : 0,
  };
}
