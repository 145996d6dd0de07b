/** A guess at the storages with which a stage ends. It only picks the first cuts to try, so the optimum never rests on it. */
import type { Hydro } from '../case/case.js';
import { HM3_PER_M3S_HOUR, stageHours } from '../model/horizon.js';
import type { Study } from '../model/study.js';

/** How a solve of the same stage ended, and for which inflows. Both are by hydro. */
export interface Precedent {
  storageHm3: Float64Array;
  inflowM3s: Float64Array;
}

/** Releases stay as in the precedent, so other inflows change the storages. What does not fit goes downstream. */
export function guessStorage(
  { system }: Study,
  stage: number,
  precedent: Precedent,
  inflowM3s: Float64Array,
): Float64Array {
  const hm3PerM3s = HM3_PER_M3S_HOUR * stageHours(system.stages[stage]);
  const storageHm3 = precedent.storageHm3.slice();
  for (let hydro = 0; hydro < storageHm3.length; hydro++) {
    addWater(system.hydros, stage, storageHm3, hydro, hm3PerM3s * (inflowM3s[hydro] - precedent.inflowM3s[hydro]));
  }
  return storageHm3;
}

function addWater(hydros: Hydro[], stage: number, storageHm3: Float64Array, first: number, waterHm3: number): void {
  let leftHm3 = waterHm3;
  for (let plant: number | null = first; plant !== null && leftHm3 !== 0; plant = hydros[plant].downstream) {
    const { minStorageHm3, maxStorageHm3 } = hydros[plant].stages[stage];
    const wantedHm3 = storageHm3[plant] + leftHm3;
    storageHm3[plant] = Math.min(maxStorageHm3, Math.max(minStorageHm3, wantedHm3));
    leftHm3 = wantedHm3 - storageHm3[plant];
  }
}
