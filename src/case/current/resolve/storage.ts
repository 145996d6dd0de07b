/** The storage with which each reservoir starts, and the targets of one that is being filled. */
import type { Hydro } from '../../case.js';
import type { Reporter } from '../../findings.js';
import { FORMAT_NAMES } from '../../formats.js';
import { hoursOf } from '../../resolve/calendar.js';
import { HM3_PER_M3S_HOUR } from '../../resolve/hydro-stages.js';
import { checkFillingStart } from '../../resolve/rivers.js';
import type { HydroInput } from '../schema/hydros.js';
import type { CurrentScope } from '../scope.js';
import { exceeds } from './block-limits.js';
import type { InitialStorage } from './conditions.js';
import type { PlantLimits, StageLimits } from './hydro-limits.js';

function checkList(file: Reporter, { item, list }: InitialStorage, plant: HydroInput): void {
  const proper = plant.filling ? 'filling_storage' : 'storage';
  if (!list || list === proper) return;
  file.warn(item, null, `the plant belongs in ${proper}, not ${list}; its value is used all the same`);
}

/** What the format expects of an initial storage, if this one will not do. */
function expectedInstead(valueHm3: number, plant: HydroInput, first: StageLimits): string | null {
  const { min_storage_hm3: min, max_storage_hm3: max } = plant.reservoir;
  if (!plant.filling) {
    return exceeds(min, valueHm3) || exceeds(valueHm3, max) ? `within the reservoir's ${min} to ${max}` : null;
  }
  if (valueHm3 === 0) return null;
  if (first.phase === 'absent') return '0, since filling starts after the first stage';
  return valueHm3 >= min ? `less than the min_storage_hm3 of ${min} that the plant is being filled to` : null;
}

function resolveInitialStorage(
  scope: CurrentScope,
  h: number,
  plant: HydroInput,
  first: StageLimits,
  given?: InitialStorage,
): number {
  const { file } = scope.conditions.storages;
  const { min_storage_hm3: min, max_storage_hm3: max } = plant.reservoir;
  const refuse = ({ item, field, valueHm3 }: InitialStorage, expected: string): void =>
    file.error(item, field, `${field} is ${valueHm3}, expected ${expected}`);
  if (given) checkList(file, given, plant);
  const storageHm3 = given?.valueHm3 ?? (first.phase === 'operating' ? min : 0);
  const isClamped = scope.dialect === 'cobre' && first.phase === 'operating';
  const clampedHm3 = isClamped ? Math.min(Math.max(storageHm3, first.minStorageHm3), first.maxStorageHm3) : storageHm3;
  const expected = given && !isClamped ? expectedInstead(storageHm3, plant, first) : null;

  const carried = scope.carriedOver.get(h);
  if (carried?.keeps_initial_storage) {
    if (given && exceeds(storageHm3, max)) refuse(given, `at most the reservoir's ${max}`);
    if (expected === null && clampedHm3 === storageHm3) {
      const message = `keeps_initial_storage has no effect, since the format takes ${storageHm3} hm³ as it is`;
      scope.inputs.carriedOver.warn(carried, 'keeps_initial_storage', message);
    }
    return storageHm3;
  }
  if (given && expected !== null) refuse(given, expected);
  if (clampedHm3 !== storageHm3) {
    const message = `as in Cobre 0.18, the first stage's limits move the initial storage of hydro ${plant.id} from ${storageHm3} to ${clampedHm3} hm³`;
    file.warn(given?.item ?? null, given?.field ?? null, message);
  }
  return clampedHm3;
}

/** By plant, in the case's order. */
export function resolveInitialStorages(scope: CurrentScope, plants: HydroInput[], limits: PlantLimits[]): number[] {
  const byPlant = new Map(scope.conditions.storages.entries.map((entry) => [entry.entity, entry]));
  return plants.map((plant, h) => resolveInitialStorage(scope, h, plant, limits[h].stages[0], byPlant.get(h)));
}

/** What `carried_over.json` says of the minimum storage before the study. */
export function resolvePastMinimum(
  scope: CurrentScope,
  h: number,
  plant: HydroInput,
  first: StageLimits,
): Pick<Hydro, 'pastMinStorageHm3'> {
  const [file, carried, field] = [scope.inputs.carriedOver, scope.carriedOver.get(h), 'past_min_storage_hm3' as const];
  const hm3 = carried?.[field];
  if (!carried || hm3 === undefined) return {};
  const { max_storage_hm3: max } = plant.reservoir;
  if (exceeds(hm3, max)) file.error(carried, field, `${field} is ${hm3}, expected at most the reservoir's ${max}`);
  if (!plant.evaporation || first.phase !== 'operating') {
    file.warn(
      carried,
      field,
      `${field} has no effect, unless the plant has evaporation and operates in the first stage`,
    );
  }
  return { pastMinStorageHm3: hm3 };
}

/** Novomodelo counts the rates forward from the initial storage, and Cobre 0.18 back from the minimum at entry. */
export function setFillingTargets(
  scope: CurrentScope,
  plant: HydroInput,
  initialHm3: number,
  limits: PlantLimits,
): void {
  const { filling, entry_stage_id: entry = Infinity } = plant;
  if (!filling) return;
  const file = scope.inputs.hydros;
  checkFillingStart(scope, file, plant);
  if (plant.exit_stage_id !== undefined) {
    file.error(plant, 'exit_stage_id', 'exit_stage_id is given, but a plant with filling cannot leave service');
  }
  if (plant.diversion) {
    const hint = 'to get its results, remove the diversion';
    file.warn(
      plant,
      'diversion',
      `the plant can divert once it operates, whereas ${FORMAT_NAMES[scope.dialect]} never lets a plant with filling divert`,
      hint,
    );
  }

  let retainedHm3 = 0;
  const schedule = limits.stages.flatMap((stage, t) => {
    if (stage.phase !== 'filling') return [];
    retainedHm3 += HM3_PER_M3S_HOUR * hoursOf(scope.stages[t]) * limits.fillingRatesM3s[t];
    return { stage, soFarHm3: retainedHm3 };
  });
  if (schedule.length === 0) return;
  const neededHm3 = schedule[schedule.length - 1].stage.minStorageHm3;
  for (const { stage, soFarHm3 } of schedule) {
    const dueHm3 = scope.dialect === 'cobre' ? neededHm3 - (retainedHm3 - soFarHm3) : initialHm3 + soFarHm3;
    stage.fillingTargetHm3 = dueHm3 > 0 ? Math.min(stage.minStorageHm3, dueHm3) : null;
  }
  if (entry <= scope.stages[scope.stages.length - 1].id && exceeds(neededHm3, initialHm3 + retainedHm3)) {
    const message = `filling brings the storage from ${initialHm3} to ${initialHm3 + retainedHm3} hm³ by entry, expected at least the minimum of ${neededHm3}`;
    file.error(
      filling,
      'filling_min_rate_m3s',
      message,
      'raise filling_min_rate_m3s, start filling sooner or enter later',
    );
  }
}
