/** What evaporates from one reservoir that is operating or filling. */
import type { Hydro, HydroStage } from '../../src/case/case.js';
import type { HydroPhysics } from '../../src/model/study.js';
import type { Ledger } from './ledger.js';
import { minus, type Operand, sum, times } from './program.js';

type Law = NonNullable<HydroPhysics['evaporation']>;

/**
 * The least storage at the start of each of the stage's `steps`, and at the end of the last. A soft minimum is
 * checked only where a stage ends, and counts only if `softCounts`.
 */
function lowestStorages(plant: Hydro, stage: number, steps: number, softCounts: boolean): number[] {
  const lowest = ({ phase }: HydroStage, minimumHm3: number, isStageEnd: boolean): number =>
    phase === 'operating' && (!plant.softMinimumStorage || (softCounts && isStageEnd)) ? minimumHm3 : 0;
  const [before, now] = [plant.stages[Math.max(0, stage - 1)], plant.stages[stage]];
  return [
    lowest(before, stage === 0 ? (plant.pastMinStorageHm3 ?? plant.minStorageHm3) : before.minStorageHm3, true),
    ...Array.from({ length: steps }, (_, step) => lowest(now, now.minStorageHm3, step === steps - 1)),
  ];
}

/** In m³/s: the range of the evaporation, and how far it may fall short of its target. */
function limitsOf(
  plant: Hydro,
  stage: number,
  [step, steps]: number[],
  law: Law,
): [least: number, most: number, mostBelow: number] {
  const targetAt = (storageHm3: number): number => law.constantM3s + law.perHm3 * storageHm3;
  const twiceFull = 2 * targetAt(plant.stages[stage].maxStorageHm3);
  if (plant.rules.evaporationRange === 'one_sign') return [Math.min(0, twiceFull), Math.max(0, twiceFull), Infinity];
  const size = Math.abs(twiceFull);
  if (plant.rules.evaporationRange === 'symmetric') return [-size, size, Infinity];
  // The area grows with the storage, so the target comes nearest to the wrong sign where the storage is lowest.
  const evaporates = targetAt(law.referenceHm3) >= 0;
  const lowest = lowestStorages(plant, stage, steps, evaporates);
  const whenLowest = targetAt((lowest[step] + lowest[step + 1]) / 2);
  if (evaporates) return [Math.min(0, whenLowest), size, Infinity];
  return [-size, Math.max(0, whenLowest), Math.max(0, whenLowest)];
}

/** `meanStorages` has one item for the whole stage, or one for each block. */
export function addEvaporation(ledger: Ledger, hydro: number, meanStorages: readonly Operand[]): void {
  const law = ledger.situation.study.physics[hydro][ledger.stage].evaporation;
  if (law === null) return;
  const plant = ledger.system.hydros[hydro];
  const { costs } = plant.stages[ledger.stage];
  const shares = meanStorages.map((meanStorage, step) => {
    const [least, most, mostBelow] = limitsOf(plant, ledger.stage, [step, meanStorages.length], law);
    const block = meanStorages.length === 1 ? null : step;
    const hours = block === null ? ledger.stageHours : ledger.blockHours[block];
    const flow = ledger.name('hydro_evaporation', hydro, block, ledger.program.variable(least, most));
    const below = ledger.priced(hours * costs.evaporationBelow, 0, mostBelow);
    const above = ledger.priced(hours * costs.evaporationAbove);
    ledger.name('hydro_evaporation_below', hydro, block, below);
    ledger.name('hydro_evaporation_above', hydro, block, above);
    ledger.program.equal(sum([flow, minus(below, above)]), sum([law.constantM3s, times(law.perHm3, meanStorage)]));
    return times(hours / ledger.stageHours, flow);
  });
  ledger.name('hydro_evaporation', hydro, null, sum(shares));
}
