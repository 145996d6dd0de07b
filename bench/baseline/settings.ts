/** How the baseline sets up HiGHS. */
import type { Policy } from '../../src/sddp/policy.js';
import type { BaselineSettings } from './baseline.js';

/**
 * Chosen by changing one setting at a time, on 20 LPs of the 154-plant Brazilian system with 160 cuts, where these
 * take 203 pivots a solve. Equilibration takes 434, and cost perturbation 236. Steepest-edge pricing saves 8 % of the
 * pivots but takes 40 % longer; Dantzig's takes about as long as Devex. Money in thousands, not millions, takes 289
 * pivots, and in tens of millions it moves the optimum by 4e-7.
 */
export function chooseSettings({ progress }: Policy): BaselineSettings {
  const lowerBound = Math.max(1, Math.abs(progress.bounds.at(-1)?.lower ?? 0));
  const devex = 1;
  return {
    // The bound is then between 1e4 and 1e5 units: millions, for that system.
    dollarsPerUnit: 10 ** Math.floor(Math.log10(lowerBound) - 4),
    options: {
      presolve: 'off',
      simplex_scale_strategy: 0,
      simplex_dual_edge_weight_strategy: devex,
      dual_simplex_cost_perturbation_multiplier: 0,
    },
  };
}
