/** The rows that hydro plants give the simulation tables. */
import type { DateRange, Hydro } from '../../case/case.js';
import {
  dualOf,
  type HeadCell,
  incomingCoordinate,
  operativeState,
  storageBindingCode,
  type TableRow,
} from '../cells.js';
import { HM3_PER_M3S_HOUR } from '../horizon.js';
import { constant, type Linear, minus, sumOf, times } from '../lp/linear.js';
import { hasHeadCurves } from '../physics/tailrace-and-head.js';
import type { StageDraft } from '../stage-draft.js';
import { arrivalDates } from '../state/in-transit.js';
import { productivity } from './generation.js';
import type { HydroPlant } from './hydro-plant.js';
import { outflow } from './release.js';

const HOURS_PER_DAY = 24;

/** `balanceRows` is by plant and block. */
export function offerHydroTables(draft: StageDraft, plants: HydroPlant[], balanceRows: number[][]): void {
  const { tables } = draft;
  tables.hydros = () => plants.flatMap((plant, index) => plantRows(draft, index, plant, balanceRows[index]));
  tables.inflow_lags = () => lagRows(draft);
  tables.hydro_bus_generation = () => plants.flatMap((plant, index) => busRows(draft, index, plant));
  tables.in_transit = () => plants.flatMap((plant, index) => transitRows(draft, index, plant));
  tables.transit_seed = () => plants.flatMap((plant, index) => seedRows(draft, draft.system.hydros[index], plant));
}

function plantRows(draft: StageDraft, index: number, plant: HydroPlant, balanceRows: number[]): TableRow[] {
  const { reservoir, releases, divertedIn } = plant;
  const hydro = draft.system.hydros[index];
  const { phase, minStorageHm3, maxStorageHm3 } = hydro.stages[draft.index];
  const bindingCode = storageBindingCode(reservoir.outgoing, minStorageHm3, maxStorageHm3);
  const hasLevels = draft.system.stages.some((stage) => stage.blockMode === 'chronological');
  const energy = energyCells(draft, hydro, plant);
  const heads = energy && headCells(draft, index, plant);

  return releases.map((release, block) => ({
    block_id: block,
    hydro_id: hydro.id,
    turbined_m3s: release.turbined,
    spillage_m3s: release.spilled,
    outflow_m3s: outflow(release),
    evaporation_m3s: reservoir.evaporation[block].flow,
    diverted_inflow_m3s: sumOf(divertedIn[block]),
    diverted_outflow_m3s: release.diverted,
    incremental_inflow_m3s: reservoir.inflow,
    inflow_m3s: reservoir.inflow,
    storage_initial_hm3: reservoir.incoming,
    storage_final_hm3: reservoir.outgoing,
    generation_mw: release.generation,
    generation_mwh: times(draft.blockHours[block], release.generation),
    productivity_mw_per_m3s: productivity(draft, index),
    spillage_cost: release.spillageCost,
    water_value_per_hm3: phase === 'absent' ? 0 : dualOf(balanceRows[block]),
    storage_binding_code: phase === 'absent' ? 0 : bindingCode,
    operative_state_code: operativeState(phase === 'operating'),
    turbined_slack_m3s: release.turbinedBelow,
    outflow_slack_below_m3s: release.outflowBelow,
    outflow_slack_above_m3s: release.outflowAbove,
    generation_slack_mw: release.generationBelow,
    fpha_violation_mw: release.abovePlanes,
    storage_violation_below_hm3: reservoir.belowMinimum,
    filling_target_violation_hm3: reservoir.belowFillingTarget,
    evaporation_violation_pos_m3s: reservoir.evaporation[block].above,
    evaporation_violation_neg_m3s: reservoir.evaporation[block].below,
    inflow_nonnegativity_slack_m3s: reservoir.inflowSlack,
    water_withdrawal_violation_pos_m3s: reservoir.withdrawal.above,
    water_withdrawal_violation_neg_m3s: reservoir.withdrawal.below,
    ...energy,
    ...heads?.[block],
    ...(hasLevels && {
      storage_block_end_hm3: draft.stage.blockMode === 'chronological' ? reservoir.levels[block] : NaN,
    }),
  }));
}

/** What the plant's water is worth in energy, down the whole river. Null if the case has no data for that. */
function energyCells(draft: StageDraft, hydro: Hydro, { reservoir }: HydroPlant): TableRow | null {
  const { energy } = hydro.stages[draft.index];
  if (!energy) return null;
  const storedMwh = (storage: Linear): Linear =>
    times(energy.integratedAccumulatedProductivity / HM3_PER_M3S_HOUR, minus(storage, constant(hydro.minStorageHm3)));
  const [initialMwh, finalMwh] = [storedMwh(reservoir.incoming), storedMwh(reservoir.outgoing)];
  return {
    equivalent_productivity_mw_per_m3s: energy.equivalentProductivity,
    accumulated_productivity_mw_per_m3s: energy.accumulatedProductivity,
    integrated_equivalent_productivity_mw_per_m3s: energy.integratedProductivity,
    integrated_accumulated_productivity_mw_per_m3s: energy.integratedAccumulatedProductivity,
    incremental_inflow_energy_mw: times(energy.accumulatedProductivity, reservoir.inflow),
    stored_energy_initial_mwh: initialMwh,
    stored_energy_final_mwh: finalMwh,
    stored_energy_initial_mw: times(1 / draft.hours, initialMwh),
    stored_energy_final_mw: times(1 / draft.hours, finalMwh),
  };
}

/** By block: the tailrace and the head by the exact curves, which the planes only approximate. */
function headCells(draft: StageDraft, hydro: number, { reservoir, releases, lateralFlows }: HydroPlant): TableRow[] {
  const hasCurves = hasHeadCurves(draft.system.hydros[hydro], draft.index);
  return releases.map(({ turbined }, block) => {
    const point: HeadCell['point'] = [reservoir.means[block], turbined, lateralFlows[block]];
    const cell = (kind: HeadCell['kind']): HeadCell | number => (hasCurves ? { kind, hydro, point } : NaN);
    return { tailrace_flow_m3s: cell('flowM3s'), tailrace_level_m: cell('levelM'), net_head_m: cell('netHeadM') };
  });
}

function busRows({ system, blockHours }: StageDraft, index: number, { releases }: HydroPlant): TableRow[] {
  return releases.flatMap(({ powerhouses }, block) =>
    powerhouses.map((powerhouse) => ({
      block_id: block,
      hydro_id: system.hydros[index].id,
      bus_id: system.buses[powerhouse.bus].id,
      turbined_m3s: powerhouse.turbined,
      generation_mw: powerhouse.generation,
      generation_mwh: times(blockHours[block], powerhouse.generation),
    })),
  );
}

function transitRows(draft: StageDraft, index: number, { transit }: HydroPlant): TableRow[] {
  if (!transit) return [];
  return transit.onItsWay.map((volume, slot) => {
    const dates = arrivalDates(draft.system, draft.index, slot + 1);
    return {
      hydro_id: draft.system.hydros[index].id,
      lag: slot + 1,
      in_transit_volume_hm3: volume,
      delayed_arrival_hm3: slot === 0 ? transit.due : 0,
      arrival_start_date: dates?.start ?? NaN,
      arrival_end_date: dates?.end ?? NaN,
    };
  });
}

/** The releases that are still on their way when the study ends. The first stage gives those from before the study. */
function seedRows(draft: StageDraft, hydro: Hydro, { releases }: HydroPlant): TableRow[] {
  const { stages } = draft.system;
  const isOnItsWay = ({ end }: DateRange): boolean =>
    HOURS_PER_DAY * (stages[stages.length - 1].end - end) < hydro.travelTimeHours;
  const past = draft.index === 0 ? hydro.pastReleases.filter(isOnItsWay) : [];
  const row = ({ start, end }: DateRange, flowM3s: number | Linear): TableRow => ({
    hydro_id: hydro.id,
    start_date: start,
    end_date: end,
    value_m3s: flowM3s,
  });
  const rows = past.map((release) => row(release, release.flowM3s));
  if (!isOnItsWay(draft.stage)) return rows;
  const mean = sumOf(releases.map((release, block) => times(draft.blockHours[block] / draft.hours, outflow(release))));
  return [...rows, row(draft.stage, mean)];
}

function lagRows({ system: { hydros }, study }: StageDraft): TableRow[] {
  return hydros.flatMap((hydro, index) =>
    Array.from({ length: study.uncertainty.lagCount }, (_, lag) => {
      const coordinate = (1 + lag) * hydros.length + index;
      return {
        hydro_id: hydro.id,
        lag_index: lag,
        inflow_m3s: incomingCoordinate(coordinate),
      };
    }),
  );
}
