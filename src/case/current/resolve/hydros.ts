/** Resolves the hydro plants of a case in today's format. */
import type { Hydro, HydroCosts, LateralFlow, UnitGroup } from '../../case.js';
import type { Config } from '../../config.js';
import { carryFillingTargets } from '../../resolve/carried-targets.js';
import { globalCosts, overrideCosts } from '../../resolve/hydro-costs.js';
import { resolveRivers } from '../../resolve/rivers.js';
import { inEntityOrder } from '../../resolve/scope.js';
import type { HydroInput } from '../schema/hydros.js';
import type { CurrentScope } from '../scope.js';
import { carryWaterInTransit } from './carried-transit.js';
import { resolveHydroLimits } from './hydro-limits.js';
import { HYDRO_RULES, warnOfCobreHabits } from './hydro-rules.js';
import { resolveProduction } from './production.js';
import { resolveInitialStorages, resolvePastMinimum, setFillingTargets } from './storage.js';
import { resolveTravel } from './travel.js';
import { resolveUnitGroups } from './unit-groups.js';

/** The bus with the largest turbined flow, and of equals the first. */
function mainBus(groups: UnitGroup[]): number {
  const flowAt = (bus: number): number =>
    groups.reduce((total, group) => total + (group.bus === bus ? group.maxTurbinedM3s : 0), 0);
  return groups.reduce((best, { bus }) => (flowAt(bus) > flowAt(best) ? bus : best), groups[0].bus);
}

function resolveLateralFlow(scope: CurrentScope, plant: HydroInput, hasPlanes: boolean): LateralFlow | null {
  const { tailrace_flow: flow } = plant;
  if (!flow) return null;
  const file = scope.inputs.hydros;
  if (!hasPlanes)
    file.warn(plant, 'tailrace_flow', 'tailrace_flow has no effect, since the plant has FPHA in no stage');
  for (const item of flow.outflow_influences.filter(({ hydro_id }) => hydro_id === plant.id)) {
    const hint = "own_outflow_factor weighs the plant's own outflow";
    file.error(item, 'hydro_id', `hydro_id is ${plant.id}, the plant itself, expected another`, hint);
  }
  const weighted = (items: { hydro_id: number; factor: number }[]): LateralFlow['outflows'] =>
    items
      .map((item) => ({ hydro: scope.entity(file, item, 'hydro_id'), factor: item.factor }))
      .sort((a, b) => a.hydro - b.hydro);
  return {
    ownSpillageFactor: flow.own_outflow_factor,
    outflows: weighted(flow.outflow_influences),
    incrementalInflows: weighted(flow.incremental_inflow_influences),
  };
}

function hasSoftMinimum(scope: CurrentScope, { filling }: HydroInput, h: number): boolean {
  const carried = scope.carriedOver.get(h);
  if (!carried?.soft_minimum_storage) return filling !== undefined;
  const message = 'soft_minimum_storage has no effect, since filling makes the minimum soft already';
  if (filling) scope.inputs.carriedOver.warn(carried, 'soft_minimum_storage', message);
  return true;
}

/** By plant and stage. `isSoft` says of each plant whether its minimum storage is. */
function resolveCosts(scope: CurrentScope, config: Config, plants: HydroInput[], isSoft: boolean[]): HydroCosts[][] {
  const { hydros: file, hydroPenalties: table, penalties } = scope.inputs;
  const rowAt = scope.overrides(table, 'hydro_id');
  const defaults = globalCosts(penalties.data.hydro, config);
  const name = 'storage_violation_below_cost';
  const idle = `${name} has no effect: the minimum storage is hard, unless the plant has filling`;
  return plants.map(({ penalties: own = {} }, h) => {
    for (const [field, cost] of Object.entries(own)) {
      if (cost === 0 && /violation|nonnegativity/.test(field))
        file.warn(own, field, `${field} is 0, so nothing holds it back`);
    }
    if (!isSoft[h] && own[name] !== undefined) file.warn(own, name, idle);
    const costs = overrideCosts(defaults, own);
    return scope.stages.map((_, t) => {
      const row = rowAt(h, t);
      if (!isSoft[h] && row?.[name] !== undefined) table.warn(row, name, idle);
      return overrideCosts(costs, row);
    });
  });
}

export function resolveHydros(scope: CurrentScope, config: Config): Hydro[] {
  const file = scope.inputs.hydros;
  const plants = inEntityOrder(file.data.hydros);
  const links = resolveRivers(scope, file, plants);
  const limits = resolveHydroLimits(scope, plants);
  const initialStorages = resolveInitialStorages(scope, plants, limits);
  const unitGroups = resolveUnitGroups(scope, plants, limits);
  const travel = resolveTravel(scope, plants, links);
  const isSoft = plants.map((plant, h) => hasSoftMinimum(scope, plant, h));
  const costs = resolveCosts(scope, config, plants, isSoft);
  const production = resolveProduction(scope, plants);

  const hydros = plants.map((plant, h): Hydro => {
    setFillingTargets(scope, plant, initialStorages[h], limits[h]);
    const stages = limits[h].stages.map((stage, t) =>
      Object.assign(stage, production[h].stages[t], { costs: costs[h][t] }),
    );
    const hasPlanes = stages.some((stage) => stage.production.model === 'fpha');
    const hydro = {
      id: plant.id,
      name: plant.name,
      bus: mainBus(unitGroups[h]),
      unitGroups: unitGroups[h],
      ...links[h],
      ...travel[h],
      lateralFlow: resolveLateralFlow(scope, plant, hasPlanes),
      minStorageHm3: plant.reservoir.min_storage_hm3,
      maxStorageHm3: plant.reservoir.max_storage_hm3,
      maxTurbinedM3s: plant.generation.max_turbined_m3s,
      softMinimumStorage: isSoft[h],
      initialStorageHm3: initialStorages[h],
      ...resolvePastMinimum(scope, h, plant, stages[0]),
      rules: HYDRO_RULES[scope.dialect],
      ...production[h].curves,
      stages,
    };
    if (scope.dialect === 'cobre') warnOfCobreHabits(file, plant, hydro, scope.stages);
    carryFillingTargets(scope, scope.inputs.carriedOver, scope.carriedOver.get(h)?.filling_targets ?? [], hydro);
    return hydro;
  });
  carryWaterInTransit(scope, hydros);
  return hydros;
}
