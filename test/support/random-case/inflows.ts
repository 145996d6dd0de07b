/** The inflow model of a random case. */
import { range } from '../../../bench/cases/dice.js';

function addAutoregression({ dice, files }, key, order, hasAnnualTerm, { mean_m3s, std_m3s }) {
  const residual_std_ratio = dice.between(0.5, 1);
  for (const lag of range(order)) {
    const coefficient = dice.between(-0.3, 0.8) / (lag + 1);
    files.addRow('scenarios/inflow_ar_coefficients', { ...key, lag: lag + 1, coefficient, residual_std_ratio });
  }
  if (!hasAnnualTerm) return;
  const annual = { annual_coefficient: dice.between(-0.2, 0.4), annual_mean_m3s: mean_m3s, annual_std_m3s: std_m3s };
  files.addRow('scenarios/inflow_annual_component', { ...key, ...annual });
}

export function addInflows(draft) {
  const { dice, files, method } = draft;
  const hasLags = !method.startsWith('truncation') && (draft.everything || dice.chance(0.75));
  const hasAnnualTerm = hasLags && dice.chance(0.15);
  const wetness = dice.pick([0.1, 1, 1, 3]);
  for (const hydro_id of draft.ids.hydro) {
    const typicalM3s = wetness * dice.between(10, 90);
    // Untreated, a negative inflow can be infeasible; at this spread it is over five deviations away.
    const spread = method === 'none' ? 0.1 : dice.pick([0, 0.3, 0.6, 1.2]);
    const order = hasLags && spread > 0 ? dice.integer(0, 3) : 0;
    for (const { id: stage_id } of [...draft.preStudyStages, ...draft.stages]) {
      const mean_m3s = typicalM3s * dice.between(0.8, 1.25);
      const statistics = { mean_m3s, std_m3s: spread * mean_m3s };
      files.addRow('scenarios/inflow_seasonal_stats', { hydro_id, stage_id, ...statistics });
      if (stage_id >= 0 && order > 0) {
        addAutoregression(draft, { hydro_id, stage_id }, dice.integer(1, order), hasAnnualTerm, statistics);
      }
    }
    const values_m3s = range(12).map(() => typicalM3s * (1 + spread * dice.between(-0.8, 0.8)));
    files.addItem('initial_conditions', { hydro_id, values_m3s }, 'past_inflows');
  }
}
