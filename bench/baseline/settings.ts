/** How the baseline sets up HiGHS. */
import type { Policy } from '../../src/sddp/policy.js';
import type { BaselineSettings } from './baseline.js';

export function chooseSettings({ progress }: Policy): BaselineSettings {
  const cost = Math.max(1, Math.abs(progress.bounds.at(-1)?.lower ?? 0));
  return {
    dollarsPerUnit: 10 ** Math.floor(Math.log10(cost) - 4),
    options: {
      presolve: 'off',
      simplex_scale_strategy: 0,
      simplex_dual_edge_weight_strategy: 1,
      dual_simplex_cost_perturbation_multiplier: 0,
    },
  };
}
