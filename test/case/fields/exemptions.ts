/** The fields that change no result, and why. */

/** Patterns of field names, each with its reason. */
export const DESCRIPTIVE = [
  [/:(\$schema|version)$/, 'notes for editors and people'],
  [/\.\*\.(name|label|description)$/, 'labels, which appear only in messages, dictionaries and the report'],
  [/^fpha_hyperplanes:\*\.valid_/, 'notes on the range in which a plane was fitted'],
  [/^fpha_hyperplanes:\*\.plane_id$/, 'only tells the planes of a plant apart, and all of them apply'],
  [/^inflow_annual_component:\*\.annual_mean_m3s$/, 'the model centres each lag on its own mean, so this is a note'],
  [/^correlation:method$/, 'both of its values stand for the same square root'],
  [/^stages:pre_study_stages\.\*\.(start|end)_date$/, 'these periods are known by their ids and seasons'],
  [/^stages:.*\.state_variables\.storage$/, 'storage is always state, and false gives a warning'],
  [
    /^config:.*\.(basis_padding|basis_activity_window|cosine_threshold)$/,
    "tuning of Cobre's own code, which gives a warning",
  ],
  [/^config:.*\.store_basis$/, 'whatever an exact resume needs is always saved'],
  [/^config:simulation\.output_mode$/, 'both modes must give the same files'],
];

/** Fields that are only checked, or have one allowed value, each with a change that is refused. */
export const REFUSED = {
  'thermals:thermals.*.gnl_config': ['thermals.0', { gnl_config: { lag_stages: 1 } }],
  'initial_conditions:gnl_pipeline': ['initial', { gnl_pipeline: [{}] }],
  'stages:stages.*.state_variables.gnl_pipeline': ['stages.0.state_variables', { gnl_pipeline: true }],
  'stages:policy_graph.transitions.*.probability': ['graph.transitions.0', { probability: 0.9 }],
  'stages:scenario_source.selection_mode': ['calendar.scenario_source', { selection_mode: 'sequential' }],
  'config:training.scenario_source.selection_mode': ['training.scenario_source', { selection_mode: 'sequential' }],
  'config:simulation.scenario_source.selection_mode': [
    'config.simulation.scenario_source',
    { selection_mode: 'sequential' },
  ],
  'config:training.forward_pass.type': ['training.forward_pass', { type: 'other' }],
  'config:upper_bound_evaluation.lipschitz.mode': ['config.upper_bound_evaluation.lipschitz', { mode: 'manual' }],
  'hydros:hydros.*.efficiency.type': ['hydros.2.efficiency', { type: 'curve' }],
  'inflow_seasonal_stats:*.ar_order': ['inflow_seasonal_stats.2', { ar_order: 1 }],
  'initial_conditions:past_inflows.*.season_ids.*': ['initial.past_inflows.0', { season_ids: [11, 12] }],
  'stages:stages.*.state_variables.inflow_lags': ['stages.0.state_variables', { inflow_lags: true }],
};

export function isExempt(name) {
  return name in REFUSED || DESCRIPTIVE.some(([pattern]) => pattern.test(name));
}
