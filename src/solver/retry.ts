/**
 * How HiGHS is set up for a solve, and what is tried when that fails.
 *
 * @reference Solver retries
 * A solve that does not end optimal is tried again from no basis, up to `retry_max_attempts` times within
 * `retry_time_budget_seconds`. The attempts add, in turn: perturbed costs; presolve and scaling; primal simplex;
 * tolerances of 1e-6; interior point. They end early once presolve repeats "infeasible". If none succeeds, refinement
 * is tried from no solution. No cut is made from a solve that failed, and no opening is skipped: the run saves its last
 * whole iteration and exits with code 3.
 */
import type { Highs, Options, SolveStatus } from './highs.js';
import type { SolverStats } from './stats.js';

export interface RetryLimits {
  retry_max_attempts: number;
  retry_time_budget_seconds: number;
}

/** For a short run of dual simplex from a good basis, on an LP that is already well scaled. */
export const NORMAL_OPTIONS: Options = {
  solver: 'simplex',
  // HiGHS's choice: dual simplex, but primal when new columns leave the basis feasible.
  simplex_strategy: 0,
  // By rows. With so few rows, pricing by columns never pays.
  simplex_price_strategy: 1,
  presolve: 'off',
  simplex_scale_strategy: 0,
  simplex_dual_edge_weight_strategy: 1,
  dual_simplex_cost_perturbation_multiplier: 0,
  // HiGHS need not test its factors at the end of each run, since every optimum is checked.
  rebuild_refactor_solution_error_tolerance: 0,
  primal_feasibility_tolerance: 1e-7,
  dual_feasibility_tolerance: 1e-7,
  // The least that HiGHS allows. Dropping a small coefficient from a cut would move the cut.
  small_matrix_value: 1e-12,
  // So that no price or slope is refused for its size. What HiGHS makes of them is checked.
  large_matrix_value: Infinity,
  infinite_cost: Infinity,
  // The least that HiGHS allows. Moving a column to so far a bound would leave no digit of the others.
  infinite_bound: 1e15,
  // Far above any real solve. It ends a cycle, and unlike a time limit it does so alike on every machine.
  simplex_iteration_limit: 200_000,
  ipm_iteration_limit: 1000,
};

/** HiGHS's own, and the least at which its duals are still more than rounding error. */
const COARSEST_DUAL_TOLERANCE = 1e-7;
const FINEST_DUAL_TOLERANCE = 1e-9;

/**
 * A hundredth of the smallest of these costs, as far as HiGHS can go. Converted decks price spillage at 1e-4 $, to
 * choose among plans that are otherwise equal. A solver that cannot see such a price throws the water away, and the
 * sum of what it overlooks lifts the lower bound above the optimum.
 */
export function dualTolerance(costs: Float64Array): number {
  const smallest = costs.reduce((least, cost) => (cost === 0 ? least : Math.min(least, Math.abs(cost))), Infinity);
  return Math.min(COARSEST_DUAL_TOLERANCE, Math.max(FINEST_DUAL_TOLERANCE, smallest / 100));
}

/** HiGHS's own setting, for an LP that has given trouble. */
export const TESTED_FACTORS: Options = { rebuild_refactor_solution_error_tolerance: 1e-8 };

/** Each attempt starts from no basis, and keeps the changes of those before it. */
const LADDER: Options[] = [
  { simplex_strategy: 1, dual_simplex_cost_perturbation_multiplier: 1, ...TESTED_FACTORS },
  { presolve: 'on', simplex_scale_strategy: 2, simplex_dual_edge_weight_strategy: -1 },
  { simplex_strategy: 4 },
  { primal_feasibility_tolerance: 1e-6, dual_feasibility_tolerance: 1e-6 },
  { solver: 'ipm', run_crossover: 'on' },
];

/** The attempt, from 0, at which a repeated "infeasible" is believed. */
const LEVEL_THAT_CONFIRMS = 1;

/** An LP that no attempt brought to an optimum. */
export class Unsolved extends Error {
  constructor(
    readonly status: SolveStatus,
    readonly retries: number,
  ) {
    super(`the LP is ${status}`);
  }
}

/**
 * Solves the LP that HiGHS has just failed on. Returns the level of the retry that did it; throws `Unsolved`.
 * @param lastResort Tried when every retry has failed. It returns whether it found an optimum.
 */
export function retry(
  highs: Highs,
  failure: SolveStatus,
  limits: RetryLimits,
  stats: SolverStats,
  lastResort?: () => boolean,
): number {
  let status = failure;
  const deadline = performance.now() + 1000 * limits.retry_time_budget_seconds;
  let level = 0;
  try {
    while (level < limits.retry_max_attempts && performance.now() < deadline) {
      const previous: SolveStatus = status;
      highs.forgetBasis();
      highs.setOptions(LADDER[Math.min(level, LADDER.length - 1)]);
      stats.retryAttempts++;
      status = runOnce(highs, stats);
      if (status === 'optimal') return level;
      if (level++ >= LEVEL_THAT_CONFIRMS && status === 'infeasible' && previous === 'infeasible') break;
    }
  } finally {
    highs.setOptions(NORMAL_OPTIONS);
  }
  if (lastResort?.()) return level;
  stats.failures++;
  throw new Unsolved(status, level);
}

export function runOnce(highs: Highs, stats: SolverStats): SolveStatus {
  const start = performance.now();
  const status = highs.run();
  stats.pivots += highs.pivots();
  stats.solveMs += performance.now() - start;
  stats.rounds++;
  return status;
}
