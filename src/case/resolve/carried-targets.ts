/** Puts the filling targets of `carried_over.json` in place of those that follow from the rates. */
import type { Hydro } from '../case.js';
import type { Reporter } from '../findings.js';
import { NOWHERE, type Scope } from './scope.js';

export function carryFillingTargets(
  scope: Scope<unknown>,
  file: Reporter,
  targets: { stage_id: number; value_hm3: number }[],
  hydro: Hydro,
): void {
  for (const target of targets) {
    const { stage_id, value_hm3 } = target;
    const t = scope.stage(file, target, 'refuse');
    if (t === NOWHERE) continue;
    const stage = hydro.stages[t];
    if (stage.phase !== 'filling') {
      file.error(target, 'stage_id', `stage_id is ${stage_id}, expected a stage in which hydro ${hydro.id} fills`);
    } else if (value_hm3 > stage.minStorageHm3) {
      const message = `value_hm3 is ${value_hm3}, expected at most the minimum storage of ${stage.minStorageHm3} that the plant is being filled to`;
      file.error(target, 'value_hm3', message);
    }
    stage.fillingTargetHm3 = value_hm3 > 0 ? value_hm3 : null;
  }
}
