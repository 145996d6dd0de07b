/**
 * The cut formula. With Qₒ the optimum of branch o at the trial state x̂, πₒ its slopes and wₒ its risk weight,
 *
 *     θ ≥ Σ wₒ (Qₒ + πₒ · (x − x̂))
 *
 * Each term is a tangent of a convex function, so the cut lies below the future cost at every state x.
 */
import { probabilitiesOf } from '../../model/graph.js';
import type { VisitCut } from '../execution/bookkeeping.js';
import type { SolvedBranches } from '../execution/branch-solves.js';
import type { Iteration } from '../execution/iteration.js';
import { riskWeights } from '../plugins/risk.js';
import { DOLLARS_PER_CUT_UNIT, type Hyperplane } from '../policy.js';
import type { Trial } from '../visit.js';

export function cutAt(
  { study, policy }: Iteration,
  { visit, state }: Trial,
  { objectives, slopes }: SolvedBranches,
): VisitCut {
  const { nodes, stages } = study.system;
  const held = new Float64Array(policy.pools[visit.node].support).map((coordinate) => state[coordinate]);
  const weights = riskWeights(
    stages[nodes[visit.node].stage].riskMeasure,
    probabilitiesOf(study, visit.node),
    objectives,
  );
  const tangents = slopes.map((slope, branch) => tangent(objectives[branch], slope, held));
  const { node, forwardPass, step } = visit;
  const isMulti = study.config.training.cut_formulation === 'multi';
  return { node, forwardPass, step, plane: weightedSum(tangents, weights), tangents: isMulti ? tangents : [] };
}

/** The plane that has the value `dollars` at `state`, and these slopes. */
export function tangent(dollars: number, slopes: Float64Array, state: Float64Array): Hyperplane {
  let intercept = dollars / DOLLARS_PER_CUT_UNIT;
  for (let index = 0; index < slopes.length; index++) intercept -= slopes[index] * state[index];
  return { intercept, coefficients: slopes };
}

function weightedSum(planes: Hyperplane[], weights: Float64Array): Hyperplane {
  const total = { intercept: 0, coefficients: new Float64Array(planes[0].coefficients.length) };
  planes.forEach(({ intercept, coefficients }, branch) => {
    const weight = weights[branch];
    total.intercept += weight * intercept;
    for (let index = 0; index < coefficients.length; index++) total.coefficients[index] += weight * coefficients[index];
  });
  return total;
}
