/**
 * A deterministic case small enough to solve by hand. Stages last 720 h, so 1 m³/s for a stage is 2.592 hm³ and
 * 720 MWh. The load is 80 MW. A cheap thermal gives 30 MW at 50 $/MWh, or 1 080 000 $ a stage, and a dear one the rest
 * at 200 $/MWh, or 144 000 $ per MW and stage. The reservoir starts with 129.6 hm³, which is 50 m³/s for one stage.
 */
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { encodeParquet } from '../../src/parquet/write.js';
import { casePath, scratchDirectory } from '../support/cases.js';

const day = (stage) => new Date(Date.UTC(2030, 0, 1 + 30 * stage)).toISOString().slice(0, 10);

function statistics(entity, unit, means) {
  const columns = [
    { name: entity, type: 'i32', values: means.map(() => 1) },
    { name: 'stage_id', type: 'i32', values: means.map((_, stage) => stage) },
    { name: `mean_${unit}`, type: 'f64', values: means },
    { name: `std_${unit}`, type: 'f64', values: means.map(() => 0) },
  ];
  return encodeParquet(columns, 'none');
}

const thermal = (id, name, cost, maxMw) => ({
  ...{ id, name, bus_id: 1, cost_per_mwh: cost },
  generation: { min_mw: 0, max_mw: maxMw },
});

const HYDRO = {
  ...{ id: 1, name: 'LAKE', bus_id: 1, downstream_id: null },
  reservoir: { min_storage_hm3: 0, max_storage_hm3: 1000 },
  outflow: { min_outflow_m3s: 0, max_outflow_m3s: null },
  generation: {
    ...{ model: 'constant_productivity', productivity_mw_per_m3s: 1 },
    ...{ min_turbined_m3s: 0, max_turbined_m3s: 100, min_generation_mw: 0, max_generation_mw: 100 },
  },
};

/** One stage for each inflow. It trains for 3 iterations of one forward pass. */
export function oneReservoir(inflowsM3s = [10, 10], directory = join(scratchDirectory(), 'case')) {
  const stages = inflowsM3s.map((_, id) => ({
    ...{ id, start_date: day(id), end_date: day(id + 1), num_scenarios: 1 },
    blocks: [{ id: 0, name: 'ALL', hours: 720 }],
  }));
  const files = {
    'config.json': { training: { forward_passes: 1, stopping_rules: [{ type: 'iteration_limit', limit: 3 }] } },
    'stages.json': { policy_graph: { type: 'finite_horizon', annual_discount_rate: 0 }, stages },
    'initial_conditions.json': { storage: [{ hydro_id: 1, value_hm3: 129.6 }], filling_storage: [] },
    'system/buses.json': { buses: [{ id: 1, name: 'TOWN' }] },
    'system/lines.json': { lines: [] },
    'system/hydros.json': { hydros: [HYDRO] },
    'system/thermals.json': { thermals: [thermal(1, 'CHEAP', 50, 30), thermal(2, 'DEAR', 200, 100)] },
    'scenarios/inflow_seasonal_stats.parquet': statistics('hydro_id', 'm3s', inflowsM3s),
    'scenarios/load_seasonal_stats.parquet': statistics('bus_id', 'mw', Array(stages.length).fill(80)),
  };
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), name.endsWith('.json') ? JSON.stringify(contents) : contents);
  }
  copyFileSync(join(casePath('exact/baseline'), 'penalties.json'), join(directory, 'penalties.json'));
  return directory;
}

/** With two stages of 10 m³/s there are 70 m³/s in all, and 100 would be needed to keep the dear thermal off. */
export const TWO_STAGE_OPTIMUM = 2 * 1_080_000 + 30 * 144_000;
