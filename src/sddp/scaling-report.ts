/** The contents of `scaling_report.json`: the sizes of the numbers that HiGHS is given. Only money is scaled. */
import { compile } from '../model/lp/program.js';
import { draftStage } from '../model/stage.js';
import type { Study } from '../model/study.js';
import { costUnit } from '../solver/cost-unit.js';
import { addThetas } from './outer-solver.js';

type Range = [min: number, max: number];

export function scalingReport(study: Study): object {
  const unit = costUnit(study.system);
  const stages = study.system.stages.map(({ id }, stage) => {
    const physical = draftStage(study, stage);
    addThetas(physical, 0, unit);
    const { columnCount, cost, rows } = compile(physical.draft.lp);
    const matrix = magnitudes(rows.weights);
    const sizes = (objective: Range) => ({
      matrix_coeff_range: matrix,
      matrix_coeff_ratio: matrix[1] / matrix[0],
      objective_range: objective,
      objective_ratio: objective[1] / objective[0],
    });
    return {
      stage_id: id,
      dimensions: { num_cols: columnCount, num_rows: rows.count, num_nz: rows.weights.length },
      pre_scaling: sizes(magnitudes(cost)),
      post_scaling: sizes(magnitudes(cost.map((dollars) => dollars / unit))),
      col_scale: { min: 1, max: 1, median: 1, count: columnCount },
      row_scale: { min: 1, max: 1, median: 1, count: rows.count },
    };
  });
  const worst = stages.reduce((ratio, stage) => Math.max(ratio, stage.pre_scaling.matrix_coeff_ratio), 1);
  return {
    cost_scale_factor: unit,
    summary: {
      worst_pre_scaling_matrix_ratio: worst,
      worst_post_scaling_matrix_ratio: worst,
      improvement_factor: 1,
      num_stages: stages.length,
    },
    stages,
  };
}

function magnitudes(values: Float64Array): Range {
  const sorted = values
    .map(Math.abs)
    .filter((value) => value > 0)
    .sort();
  return [sorted[0] ?? 1, sorted.at(-1) ?? 1];
}
