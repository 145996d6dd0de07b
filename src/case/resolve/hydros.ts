/** Resolves hydro plants: their rivers, reservoirs and starting storage. */
import type { Bus, Hydro, HydroRules } from '../case.js';
import type { Config } from '../config.js';
import type { HydroInput } from '../schema/hydros.js';
import { carryFillingTargets } from './carried-targets.js';
import { checkHydroCosts, globalCosts, overrideCosts } from './hydro-costs.js';
import { resolveHydroLimits } from './hydro-stages.js';
import { resolvePlantCurves } from './plant-curves.js';
import { ProductionResolver } from './production.js';
import { checkFillingStart, resolveRivers } from './rivers.js';
import { NOWHERE, type Scope, sortedById } from './scope.js';

const RULES: HydroRules = {
  chargesMinima: 'while_operating',
  limitsSumOfGroups: true,
  softPlanes: false,
  meanStorageOf: 'stage',
  softMinimumAt: 'every_block',
  returnedWater: 'exact',
  evaporationRange: 'one_sign',
  absentPassesOn: { withdrawal: false, inflowSlack: false },
};

function readInitialStorage(scope: Scope, plants: HydroInput[]): number[] {
  const file = scope.inputs.initialConditions;
  const storageHm3 = new Map<number, number>();
  for (const list of ['storage', 'filling_storage'] as const) {
    for (const item of file.data[list]) {
      const h = scope.entity(file, item, 'hydro_id');
      if (h === NOWHERE) continue;
      storageHm3.set(h, item.value_hm3);
      const { filling, reservoir } = plants[h];
      const proper = filling ? 'filling_storage' : 'storage';
      if (list !== proper)
        file.warn(item, null, `the plant belongs in ${proper}, not ${list}; its value is used all the same`);
      const [low, high] = filling
        ? [0, reservoir.min_storage_hm3]
        : [reservoir.min_storage_hm3, reservoir.max_storage_hm3];
      if (item.value_hm3 < low || item.value_hm3 > high) {
        const range = filling ? 'dead volume that is to be filled' : "reservoir's limits";
        file.warn(item, 'value_hm3', `value_hm3 is ${item.value_hm3}, outside the ${range}, ${low} to ${high}`);
      }
    }
  }
  return plants.map(({ id }, h) => {
    if (!storageHm3.has(h)) file.warn(file.data, 'storage', `hydro ${id} has no initial storage, so it starts at 0`);
    return storageHm3.get(h) ?? 0;
  });
}

function checkPlant(scope: Scope, plant: HydroInput): void {
  const file = scope.inputs.hydros;
  const { generation } = plant;
  checkFillingStart(scope, file, plant);
  if (generation.max_generation_mw < 0) {
    file.error(
      generation,
      'max_generation_mw',
      `max_generation_mw is ${generation.max_generation_mw}, expected a number ≥ 0`,
    );
  }
}

export function resolveHydros(scope: Scope, config: Config, buses: Bus[]): Hydro[] {
  const { hydros: file, hydroBounds, hydroPenalties } = scope.inputs;
  const plants = sortedById(file.data.hydros);
  const [curves, initialStorage] = [resolvePlantCurves(scope, plants, 'season'), readInitialStorage(scope, plants)];
  const [boundsAt, penaltiesAt] = [
    scope.overrides(hydroBounds, 'hydro_id'),
    scope.overrides(hydroPenalties, 'hydro_id'),
  ];
  const production = new ProductionResolver(scope);
  const links = resolveRivers(scope, file, plants);
  const defaultCosts = globalCosts(scope.inputs.penalties.data.hydro, config);
  const hydros = plants.map((plant, h): Hydro => {
    checkPlant(scope, plant);
    const boundRows = scope.stages.map((_, t) => boundsAt(h, t));
    const penaltyRows = scope.stages.map((_, t) => penaltiesAt(h, t));
    const limits = resolveHydroLimits(plant, initialStorage[h], scope.stages, boundRows, hydroBounds);
    const choices = production.resolve(
      plant,
      curves[h].geometry,
      limits.map(({ phase }) => phase === 'operating'),
    );
    const costs = overrideCosts(defaultCosts, plant.penalties);
    const pricesMinimum = [plant.penalties, ...penaltyRows].some(
      (level) => level?.storage_violation_below_cost !== undefined,
    );
    return {
      id: plant.id,
      name: plant.name,
      bus: scope.entity(file, plant, 'bus_id'),
      unitGroups: [],
      travelTimeHours: 0,
      pastReleases: [],
      lateralFlow: null,
      rules: RULES,
      ...links[h],
      minStorageHm3: plant.reservoir.min_storage_hm3,
      maxStorageHm3: plant.reservoir.max_storage_hm3,
      maxTurbinedM3s: plant.generation.max_turbined_m3s,
      softMinimumStorage: pricesMinimum || plant.filling !== undefined,
      initialStorageHm3: initialStorage[h],
      ...curves[h],
      stages: limits.map((stage, t) =>
        Object.assign(stage, { production: choices[t], energy: null, costs: overrideCosts(costs, penaltyRows[t]) }),
      ),
    };
  });
  const { carriedOver } = scope.inputs;
  for (const item of carriedOver.data.hydros) {
    const h = scope.entity(carriedOver, item, 'hydro_id');
    if (h !== NOWHERE) carryFillingTargets(scope, carriedOver, item.filling_targets, hydros[h]);
  }
  checkHydroCosts(scope.inputs, buses);
  return hydros;
}
