/**
 * A small case that has every kind of element and nearly every file, and gives no warning. January brings a flood and
 * March a drought, so that every limit and every penalty comes into play. Ids count from 0, so they equal positions.
 */
import { partsOf, tryLoad, writeDraft } from './draft.js';

export const STAGE_IDS = [0, 1, 2];
export const HYDRO_IDS = [0, 1, 2, 3, 4];
const BUS_IDS = [0, 1, 2];

/** One row for each id and each stage. */
export function grid(ids, rowOf, stageIds = STAGE_IDS) {
  return ids.flatMap((id) => stageIds.map((stage_id) => ({ stage_id, ...rowOf(id, stage_id) })));
}

const named = (kind, items) => items.map((item, id) => ({ id, name: `${kind} ${id}`, ...item }));
const months = (first, step) => Array.from({ length: 12 }, (_, month) => first + step * month);
const factors = (...values) => values.map((factor, block_id) => ({ block_id, factor }));

function calendar() {
  const dates = ['2023-11-01', '2023-12-01', '2024-01-01', '2024-02-01', '2024-03-01', '2024-04-01'];
  const period = (id) => ({ id, start_date: dates[id + 2], end_date: dates[id + 3], season_id: (id + 12) % 12 });
  return {
    policy_graph: {
      type: 'finite_horizon',
      annual_discount_rate: 0.1,
      transitions: [{ source_id: 0, target_id: 1, probability: 1, annual_discount_rate_override: 0.3 }],
    },
    stages: STAGE_IDS.map((id) => ({
      ...period(id),
      blocks: named('block', [{ hours: 200 }, { hours: 520 }]),
      block_mode: 'parallel',
      num_scenarios: 2,
      sampling_method: 'saa',
      risk_measure: id === 0 ? { cvar: { alpha: 0.6, lambda: 0.4 } } : 'expectation',
      state_variables: { storage: true, inflow_lags: false },
    })),
  };
}

function penalties() {
  return {
    bus: {
      deficit_segments: [
        { depth_mw: 10, cost: 900 },
        { depth_mw: null, cost: 2000 },
      ],
      excess_cost: 2,
    },
    line: { exchange_cost: 0.5 },
    non_controllable_source: { curtailment_cost: 0.3 },
    hydro: {
      spillage_cost: 0.2,
      fpha_turbined_cost: 0.1,
      diversion_cost: 0.15,
      turbined_violation_below_cost: 310,
      outflow_violation_below_cost: 320,
      outflow_violation_above_cost: 330,
      generation_violation_below_cost: 340,
      evaporation_violation_cost: 1500,
      water_withdrawal_violation_cost: 1600,
      storage_violation_below_cost: 400_000,
      filling_target_violation_cost: 500_000,
      inflow_nonnegativity_cost: 9000,
    },
  };
}

function hydros() {
  const plant = (bus_id, model, extra) => ({
    bus_id,
    reservoir: { min_storage_hm3: 20, max_storage_hm3: 120 },
    outflow: { min_outflow_m3s: 0 },
    generation: {
      model,
      productivity_mw_per_m3s: 0.8,
      min_turbined_m3s: 0,
      max_turbined_m3s: 50,
      min_generation_mw: 0,
      max_generation_mw: 60,
    },
    ...extra,
  });
  const efficiency = () => ({ type: 'constant', value: 0.9 });
  const all = named('plant', [
    plant(0, 'constant_productivity', {
      downstream_id: 1,
      outflow: { min_outflow_m3s: 40, max_outflow_m3s: 70 },
      evaporation: { coefficients_mm: months(150, -5), reference_volumes_hm3: months(56, 1) },
      diversion: { downstream_id: 2, max_flow_m3s: 8 },
    }),
    plant(1, 'fpha'),
    plant(1, 'fpha', {
      tailrace: { type: 'polynomial', coefficients: [10, 0.05] },
      hydraulic_losses: { type: 'factor', value: 0.03 },
      efficiency: efficiency(),
    }),
    plant(2, 'constant_productivity', { entry_stage_id: 2, filling: { start_stage_id: 0, filling_inflow_m3s: 3 } }),
    plant(2, 'constant_productivity', {
      tailrace: {
        type: 'piecewise',
        points: [
          { outflow_m3s: 0, height_m: 5 },
          { outflow_m3s: 100, height_m: 15 },
        ],
      },
      hydraulic_losses: { type: 'constant', value_m: 2 },
      efficiency: efficiency(),
    }),
  ]);
  Object.assign(all[0].generation, { min_turbined_m3s: 35, min_generation_mw: 30 });
  return all;
}

function productionModels() {
  const fit = (fitting_window) => ({
    source: 'computed',
    volume_discretization_points: 3,
    turbine_discretization_points: 3,
    spillage_discretization_points: 3,
    max_planes_per_hydro: 4,
    fitting_window,
  });
  const ranges = (hydro_id, ...stage_ranges) => ({ hydro_id, selection_mode: 'stage_ranges', stage_ranges });
  return [
    ranges(1, { start_stage_id: 0, model: 'fpha', fpha_config: { source: 'precomputed' } }),
    ranges(
      2,
      {
        start_stage_id: 0,
        end_stage_id: 1,
        model: 'fpha',
        fpha_config: fit({ volume_min_hm3: 30, volume_max_hm3: 110 }),
      },
      { start_stage_id: 2, model: 'constant_productivity', productivity_override: 0.6 },
    ),
    {
      hydro_id: 4,
      selection_mode: 'seasonal',
      default_model: 'constant_productivity',
      seasons: [
        { season_id: 0, model: 'fpha', fpha_config: fit({ volume_min_percentile: 0.1, volume_max_percentile: 0.9 }) },
        { season_id: 1, model: 'constant_productivity', productivity_override: 0.7 },
      ],
    },
  ];
}

function system() {
  const plane = (plane_id, gamma_0, gamma_q, stage_id) => ({
    hydro_id: 1,
    stage_id,
    plane_id,
    gamma_0,
    gamma_v: 0.02,
    gamma_q,
    gamma_s: -0.01,
    kappa: 0.9,
  });
  const shape = [
    [10, 80, 2],
    [60, 95, 6],
    [130, 104, 8],
  ];
  const generation = (min_mw, max_mw) => ({ min_mw, max_mw });
  return {
    'system/buses.json': {
      buses: named('bus', [{}, { excess_cost: 3 }, { deficit_segments: [{ depth_mw: 5, cost: 800 }, { cost: 1900 }] }]),
    },
    'system/lines.json': {
      lines: named('line', [
        { source_bus_id: 0, target_bus_id: 1, capacity: { direct_mw: 12, reverse_mw: 9 }, losses_percent: 3 },
        { source_bus_id: 1, target_bus_id: 2, capacity: { direct_mw: 14, reverse_mw: 7 }, exchange_cost: 0.8 },
      ]),
    },
    'system/hydros.json': { hydros: hydros() },
    'system/thermals.json': {
      thermals: named('thermal', [
        { bus_id: 0, generation: generation(5, 40), cost_per_mwh: 80 },
        { bus_id: 1, generation: generation(2, 60), cost_per_mwh: 150 },
      ]),
    },
    'system/non_controllable_sources.json': {
      non_controllable_sources: named('wind', [
        { bus_id: 0, max_generation_mw: 12 },
        { bus_id: 2, max_generation_mw: 9, curtailment_cost: 0.4 },
      ]),
    },
    'system/pumping_stations.json': {
      pumping_stations: named('pump', [
        {
          bus_id: 1,
          source_hydro_id: 1,
          destination_hydro_id: 0,
          consumption_mw_per_m3s: 0.9,
          flow: { min_m3s: 1, max_m3s: 4 },
        },
        {
          bus_id: 2,
          source_hydro_id: 2,
          destination_hydro_id: 4,
          consumption_mw_per_m3s: 0.2,
          flow: { min_m3s: 0, max_m3s: 3 },
        },
      ]),
    },
    'system/energy_contracts.json': {
      contracts: named('contract', [
        { bus_id: 0, type: 'import', price_per_mwh: 200, limits: generation(1, 6) },
        { bus_id: 1, type: 'export', price_per_mwh: -60, limits: generation(2, 8) },
      ]),
    },
    'system/hydro_production_models.json': { production_models: productionModels() },
    'system/hydro_geometry.parquet': [0, 2, 4].flatMap((hydro_id) =>
      shape.map(([volume_hm3, height, area_km2]) => ({
        hydro_id,
        volume_hm3,
        height_m: height + 3 * hydro_id,
        area_km2,
      })),
    ),
    'system/fpha_hyperplanes.parquet': [plane(0, 0, 0.9), plane(1, 10, 0.5), plane(0, 1, 0.7, 1)],
  };
}

function scenarios() {
  const inflow = [
    [180, 30, 2],
    [20, 10, 4],
    [70, 20, 6],
    [2, 3, 9],
    [90, 15, 5],
  ];
  const load = [
    [20, 90, 120],
    [30, 130, 170],
    [10, 50, 90],
  ];
  const group = (type, ids, rho) => ({
    name: type,
    entities: ids.map((id) => ({ type, id })),
    matrix: [
      [1, rho],
      [rho, 1],
    ],
  });
  return {
    'scenarios/inflow_seasonal_stats.parquet': grid(
      HYDRO_IDS,
      (h, t) => ({ hydro_id: h, mean_m3s: inflow[h].at(t), std_m3s: 0.2 * inflow[h].at(t) }),
      [-2, -1, ...STAGE_IDS],
    ),
    'scenarios/inflow_ar_coefficients.parquet': [1, 2].flatMap((lag) =>
      grid([0], (hydro_id, t) => ({ hydro_id, lag, coefficient: (0.2 + 0.1 * t) / lag, residual_std_ratio: 0.8 })),
    ),
    'scenarios/load_seasonal_stats.parquet': grid(BUS_IDS, (b, t) => ({
      bus_id: b,
      mean_mw: load[b][t],
      std_mw: b === 2 ? 0 : 4,
    })),
    'scenarios/non_controllable_stats.parquet': grid([0], (ncs_id, t) => ({ ncs_id, mean: 0.4 + 0.1 * t, std: 0.1 })),
    'scenarios/load_factors.json': { load_factors: [{ bus_id: 0, stage_id: 1, block_factors: factors(1.3, 0.9) }] },
    'scenarios/non_controllable_factors.json': {
      non_controllable_factors: [{ ncs_id: 0, stage_id: 1, block_factors: factors(0.6, 1.2) }],
    },
    'scenarios/correlation.json': {
      method: 'spectral',
      profiles: {
        default: { correlation_groups: [group('inflow', [0, 2], 0.6), group('load', [0, 1], 0.3)] },
        dry: { correlation_groups: [group('inflow', [0, 2], -0.5)] },
      },
      schedule: [{ stage_id: 1, profile_name: 'dry' }],
    },
  };
}

function constraints() {
  const slack = (penalty) => ({ enabled: true, penalty });
  return {
    'constraints/thermal_bounds.parquet': [
      { thermal_id: 0, stage_id: 1, min_generation_mw: 8, max_generation_mw: 30, cost_per_mwh: 90 },
      { thermal_id: 0, stage_id: 1, block_id: 0, max_generation_mw: 20 },
    ],
    'constraints/hydro_bounds.parquet': [
      ...grid([0], (hydro_id, t) => ({ hydro_id, water_withdrawal_m3s: 2 + t })),
      { hydro_id: 3, stage_id: 0, filling_inflow_m3s: 4 },
    ],
    'constraints/line_bounds.parquet': [{ line_id: 0, stage_id: 1, direct_mw: 6, reverse_mw: 5 }],
    'constraints/pumping_bounds.parquet': [{ station_id: 0, stage_id: 1, min_m3s: 2, max_m3s: 3 }],
    'constraints/contract_bounds.parquet': [{ contract_id: 0, stage_id: 1, min_mw: 2, max_mw: 4, price_per_mwh: 120 }],
    'constraints/ncs_bounds.parquet': [{ ncs_id: 0, stage_id: 1, available_generation_mw: 7 }],
    'constraints/penalty_overrides_bus.parquet': [{ bus_id: 0, stage_id: 0, excess_cost: 5 }],
    'constraints/penalty_overrides_line.parquet': [{ line_id: 0, stage_id: 1, exchange_cost: 1.5 }],
    'constraints/penalty_overrides_ncs.parquet': [{ source_id: 0, stage_id: 1, curtailment_cost: 0.9 }],
    'constraints/penalty_overrides_hydro.parquet': [{ hydro_id: 0, stage_id: 0, spillage_cost: 0.7 }],
    'constraints/exchange_factors.json': {
      exchange_factors: [
        { line_id: 0, stage_id: 1, block_factors: [{ block_id: 0, direct_factor: 0.5, reverse_factor: 0.7 }] },
      ],
    },
    'constraints/generic_constraints.json': {
      constraints: named('rule', [
        {
          description: 'A cap',
          expression: 'thermal_generation(0) + 0.5 * thermal_generation(1, 0)',
          sense: '<=',
          slack: slack(70),
        },
        { expression: 'hydro_storage(2)', sense: '>=', slack: slack(20) },
      ]),
    },
    'constraints/generic_constraint_bounds.parquet': [
      { constraint_id: 0, stage_id: 2, bound: 50 },
      { constraint_id: 0, stage_id: 2, block_id: 1, bound: 45 },
      { constraint_id: 1, stage_id: 1, bound: 90 },
    ],
  };
}

/** A fresh copy, after each of `edits` has changed its parts. */
export function fullCase(...edits) {
  const files = {
    'config.json': { training: { forward_passes: 1, stopping_rules: [{ type: 'iteration_limit', limit: 2 }] } },
    'stages.json': calendar(),
    'penalties.json': penalties(),
    'initial_conditions.json': {
      storage: [0, 1, 2, 4].map((hydro_id) => ({ hydro_id, value_hm3: 60 + hydro_id })),
      filling_storage: [{ hydro_id: 3, value_hm3: 4 }],
      past_inflows: [{ hydro_id: 0, values_m3s: [3, 28] }],
    },
    ...system(),
    ...scenarios(),
    ...constraints(),
  };
  for (const edit of edits) edit(partsOf(files));
  return files;
}

export function loadFullCase(...edits) {
  return tryLoad(writeDraft(fullCase(...edits)));
}

// Edits that several tests share.

export function withSeasons({ calendar }) {
  const seasons = months(1, 1).map((month_start, id) => ({ id, label: `month ${month_start}`, month_start }));
  calendar.season_definitions = { cycle_type: 'monthly', seasons };
}

/** Twelve years of persistent inflows, from which the model is then estimated. */
export function withHistory(parts) {
  withSeasons(parts);
  parts.drop('inflow_seasonal_stats', 'inflow_ar_coefficients');
  parts.config.estimation = { min_observations_per_season: 5, max_order: 2 };
  parts.initial.past_inflows = HYDRO_IDS.map((hydro_id) => ({ hydro_id, values_m3s: months(30, 1) }));
  parts.files['scenarios/inflow_history.parquet'] = HYDRO_IDS.flatMap((hydro_id) =>
    Array.from({ length: 144 }, (_, m) => ({
      hydro_id,
      date: new Date(Date.UTC(2000, m)).toISOString().slice(0, 10),
      value_m3s: 30 + 4 * hydro_id + 12 * Math.sin(m / 3 + hydro_id) + 4 * Math.sin(m * m + hydro_id),
    })),
  );
}

/** Five plants, two random loads and one source make eight noises. */
export function withTree({ files }) {
  files['scenarios/noise_openings.parquet'] = [0, 1].flatMap((opening_index) =>
    grid([0, 1, 2, 3, 4, 5, 6, 7], (entity_index, t) => ({
      opening_index,
      entity_index,
      value: Math.sin(1 + 5 * opening_index + 3 * entity_index + t),
    })),
  );
}

export function withExternal({ files, training }) {
  const table = (ids, idColumn, valueColumn, scale) =>
    [0, 1].flatMap((scenario_id) =>
      grid(ids, (id, t) => ({ scenario_id, [idColumn]: id, [valueColumn]: scale * (3 + id + 2 * scenario_id + t) })),
    );
  files['scenarios/external_inflow_scenarios.parquet'] = table(HYDRO_IDS, 'hydro_id', 'value_m3s', 5);
  files['scenarios/external_load_scenarios.parquet'] = table([0, 1], 'bus_id', 'value_mw', 15);
  files['scenarios/external_ncs_scenarios.parquet'] = table([0], 'ncs_id', 'value', 0.1);
  const scheme = () => ({ scheme: 'external' });
  training.scenario_source = { seed: 1, inflow: scheme(), load: scheme(), ncs: scheme() };
}

export function withCycle({ graph }) {
  graph.type = 'cyclic';
  graph.transitions.push({ source_id: 2, target_id: 1, probability: 1 });
}
