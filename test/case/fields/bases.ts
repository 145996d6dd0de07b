/** Variants of the full case, as lists of edits, in which between them every field has something to act on. */
import { grid, withCycle, withExternal, withHistory, withSeasons, withTree } from '../full-case.js';
import { add, drop, keep, put, set } from '../rules.js';

const DIRECTIONAL = {
  evaporation_violation_pos_cost: 90,
  evaporation_violation_neg_cost: 91,
  water_withdrawal_violation_pos_cost: 92,
  water_withdrawal_violation_neg_cost: 93,
};

/** Cheap enough for a plant to draw on its dead volume in the drought. */
const costsOf = (penalties, extra) => ({ ...penalties.hydro, storage_violation_below_cost: 5e4, ...extra });

function plantCosts(extra) {
  return ({ hydros, penalties }) => {
    for (const hydro of hydros) hydro.penalties = costsOf(penalties, extra);
  };
}

function stageCosts(extra) {
  return ({ files, penalties }) => {
    files['constraints/penalty_overrides_hydro.parquet'] = grid([0, 1, 3], (hydro_id) => ({
      hydro_id,
      ...costsOf(penalties, extra),
    }));
  };
}

function shortService({ lines, thermals, hydros, sources, stations, contracts }) {
  for (const entity of [lines[0], thermals[1], hydros[4], sources[1], stations[0], contracts[1]]) {
    Object.assign(entity, { entry_stage_id: 1, exit_stage_id: 2 });
  }
}

const tightBounds = set('hydro_bounds.0', {
  min_storage_hm3: 25,
  max_storage_hm3: 100,
  max_turbined_m3s: 45,
  max_outflow_m3s: 60,
  max_generation_mw: 30,
  max_diversion_m3s: 5,
});
const dryBounds = set('hydro_bounds.2', {
  min_storage_hm3: 30,
  min_turbined_m3s: 45,
  min_outflow_m3s: 48,
  min_generation_mw: 38,
});
const floodBounds = add(
  'hydro_bounds',
  { hydro_id: 2, stage_id: 0, max_turbined_m3s: 20 },
  { hydro_id: 4, stage_id: 1, max_generation_mw: 4 },
);

const segments = set('thermals.1', {
  cost_per_mwh: null,
  cost_segments: [
    { capacity_mw: 20, cost_per_mwh: 100 },
    { capacity_mw: 40, cost_per_mwh: 170 },
  ],
});

const annual = put('scenarios/inflow_annual_component.parquet', [
  { hydro_id: 0, stage_id: 1, annual_coefficient: 0.3, annual_mean_m3s: 40, annual_std_m3s: 3 },
]);

/** Quarters, with the history falling into them by the days that the seasons name. */
function withQuarters(parts) {
  withHistory(parts);
  const dates = ['2024-01-01', '2024-04-01', '2024-07-01', '2024-10-01'];
  for (const stage of parts.stages)
    Object.assign(stage, { start_date: dates[stage.id], end_date: dates[stage.id + 1] });
  const seasons = [0, 1, 2, 3].map((id) => ({
    id,
    label: `Q${id + 1}`,
    month_start: 3 * id + 1,
    day_start: 1,
    month_end: 3 * id + 3,
    day_end: 31,
  }));
  parts.calendar.season_definitions = { cycle_type: 'custom', seasons };
}

/** The first stage is the second half of January, and the first half has been observed. */
const midMonth = [
  withSeasons,
  set('stages.0', { start_date: '2024-01-16' }),
  add('initial.recent_observations', { hydro_id: 0, start_date: '2024-01-03', end_date: '2024-01-12', value_m3s: 400 }),
];

/** With no rows for the periods before the study, their seasons pick the stages that stand in for them. */
const preStudy = [
  ({ table }) => table('inflow_seasonal_stats').splice(0, 2),
  add(
    'calendar.pre_study_stages',
    { id: -1, start_date: '2023-12-01', end_date: '2024-01-01', season_id: 1 },
    { id: -2, start_date: '2023-11-01', end_date: '2023-12-01', season_id: 0 },
  ),
];

const cycle = [
  withCycle,
  set('graph', { annual_discount_rate: 9.001, max_horizon_length: 5, discount_threshold: 0.05 }),
];
const longCycle = [
  ...cycle,
  set('graph', { max_horizon_length: 9, discount_threshold: 0.6, cycle_convergence_tolerance: 1e6 }),
  set('training.stopping_rules.0', { limit: 5 }),
];

const sampled = () => ({ scheme: 'out_of_sample' });
/** The forms that a scenario source takes, each as the edits that put it at `path`. */
export function sourcesAt(path) {
  const historical = (historical_years) => [
    withHistory,
    set(path, { seed: 1, inflow: { scheme: 'historical' }, historical_years }),
  ];
  return [
    [set(path, { seed: 7, inflow: sampled(), load: sampled(), ncs: sampled() })],
    [set(path, { sampling_scheme: 'out_of_sample' })],
    historical([2003, 2005]),
    historical({ from: 2003, to: 2005 }),
  ];
}

export const CASE_BASES = [
  [],
  [plantCosts(), drop('penalty_overrides_hydro')],
  [plantCosts(DIRECTIONAL), drop('penalty_overrides_hydro')],
  [stageCosts()],
  [stageCosts(DIRECTIONAL)],
  [set('penalties.hydro', DIRECTIONAL)],
  [shortService],
  [tightBounds, dryBounds, floodBounds],
  [segments],
  [annual],
  [withTree],
  [withExternal],
  [withQuarters],
  midMonth,
  preStudy,
  cycle,
  longCycle,
  [set('graph.transitions.0', { annual_discount_rate_override: null, annual_discount_rate: 0.3 })],
  ...sourcesAt('calendar.scenario_source'),
];

/** More power than any bus can use. */
function glut({ contracts }) {
  for (const bus_id of [0, 1, 2]) {
    contracts.push({
      id: 2 + bus_id,
      name: 'glut',
      bus_id,
      type: 'import',
      price_per_mwh: 1,
      limits: { min_mw: 400, max_mw: 400 },
    });
  }
}

/** Power is worth something even in the flood. */
function highLoad({ table }) {
  for (const row of table('load_seasonal_stats')) row.mean_mw = 150;
}

/** Each fit takes the form of window that it lacks in the full case, and a curved tailrace. Both plants have planes too. */
function otherFits({ models, hydros, table }) {
  const [byRange, bySeason] = [models[1].stage_ranges[0], models[2].seasons[0]];
  [byRange.fpha_config, bySeason.fpha_config] = [bySeason.fpha_config, byRange.fpha_config];
  hydros[2].tailrace.coefficients.push(0.001);
  hydros[4].tailrace.points.push({ outflow_m3s: 60, height_m: 8 });
  const [plane] = table('fpha_hyperplanes');
  table('fpha_hyperplanes').push({ ...plane, hydro_id: 2 }, { ...plane, hydro_id: 4 });
}

/** Enough spill to raise the tailrace until it limits generation. */
function greatFlood({ table }) {
  for (const row of table('inflow_seasonal_stats')) if (row.stage_id === 0) row.mean_m3s *= 4;
}

function secondRandomSource({ table }) {
  for (const rows of [table('non_controllable_stats'), table('external_ncs_scenarios')]) {
    rows.push(...rows.map((row) => ({ ...row, ncs_id: 1, ...('value' in row && { value: 0.05 }) })));
  }
}

function midMonthHistory({ table }) {
  for (const row of table('inflow_history')) row.date = row.date.replace(/01$/, '15');
}

/** Fields that act only in a setting of their own: a pattern of names, and the bases to search for them. */
export const SETTINGS = [
  [
    /^carried_over:/,
    [[put('carried_over.json', { hydros: [{ hydro_id: 3, filling_targets: [{ stage_id: 0, value_hm3: 19 }] }] })]],
  ],
  [/excess_cost$|^penalty_overrides_bus/, [[glut]]],
  [/spillage_discretization_points$/, [[highLoad, otherFits, greatFlood]]],
  [/fpha_config|tailrace\.points/, [[highLoad, otherFits], [highLoad]]],
  [/direct_factor$/, [[set('exchangeFactors.0.block_factors.0', { block_id: 1 })]]],
  [/^external_ncs_scenarios:\*\.ncs_id$/, [[withExternal, secondRandomSource]]],
  [/^thermal_bounds:\*\.min_/, [[add('thermal_bounds', { thermal_id: 1, stage_id: 0, min_generation_mw: 50 })]]],
  [/^contract_bounds:\*\.min_/, [[add('contract_bounds', { contract_id: 0, stage_id: 0, min_mw: 5 })]]],
  [/day_end$/, [[withQuarters, midMonthHistory]]],
  [/^lines:.*exit_stage_id$/, [[set('lines.0', { exit_stage_id: 1 })]]],
  [/^hydros:.*filling_inflow_m3s$/, [[keep('hydro_bounds', (row) => row.hydro_id === 0)]]],
];
