/**
 * The water that a reservoir loses to the air.
 *
 * @reference The range of evaporation
 * Evaporation has a target y = k₀ + kᵥ v̄, which it may miss either way at a penalty. It is negative when water
 * condenses. Let E be twice the target at the maximum storage, and y₀ the target at the least mean storage that the
 * limits at the two ends allow; a soft minimum counts only in a month that evaporates.
 *
 * In the 0.5 format it ranges from 0 to E. In Novomodelo's it ranges from min(0, y₀) to |E| in a month that evaporates.
 * In one that condenses it ranges from −|E| to max(0, y₀), and is at most max(0, y₀) below the target.
 */
import type { Hydro } from '../../case/case.js';
import { constant, constantValue, type Linear, minus, sum, times } from '../lp/linear.js';
import type { StageDraft } from '../stage-draft.js';
import type { HydroPhysics } from '../study.js';
import { NO_FLOW, type TargetFlow } from './target-flow.js';

type Model = NonNullable<HydroPhysics['evaporation']>;

/** What an evaporation covers: a stage, or one of its blocks, which may begin or end inside the stage. */
interface Period {
  stage: number;
  beginsInside: boolean;
  endsInside: boolean;
}

/** The least mean storage that the limits at the two ends allow. With `heedsSoft`, a soft minimum is a limit too. */
function leastMeanHm3(hydro: Hydro, { stage, beginsInside, endsInside }: Period, heedsSoft: boolean): number {
  const least = (at: number, isInside: boolean, minimumHm3 = hydro.stages[at].minStorageHm3): number => {
    const holds = !hydro.softMinimumStorage || (heedsSoft && !isInside);
    return hydro.stages[at].phase === 'operating' && holds ? minimumHm3 : 0;
  };
  const beforeStage =
    stage === 0 ? least(0, false, hydro.pastMinStorageHm3 ?? hydro.minStorageHm3) : least(stage - 1, false);
  return ((beginsInside ? least(stage, true) : beforeStage) + least(stage, endsInside)) / 2;
}

/** The range of the flow, and how far below its target it may fall. */
export function evaporationLimits(
  hydro: Hydro,
  period: Period,
  model: Model,
): { atLeast: number; atMost: number; mostBelow: number } {
  const targetAt = (storageHm3: number): number => model.constantM3s + model.perHm3 * storageHm3;
  const extreme = 2 * targetAt(hydro.stages[period.stage].maxStorageHm3);
  const size = Math.abs(extreme);
  switch (hydro.rules.evaporationRange) {
    case 'one_sign':
      return { atLeast: Math.min(0, extreme), atMost: Math.max(0, extreme), mostBelow: Infinity };
    case 'symmetric':
      return { atLeast: -size, atMost: size, mostBelow: Infinity };
    case 'follows_target': {
      // The target is a tangent, so near an empty reservoir it may have the wrong sign for the month.
      const condenses = (model.perHm3 || model.constantM3s) < 0;
      const whenLowest = targetAt(leastMeanHm3(hydro, period, !condenses));
      return condenses
        ? { atLeast: -size, atMost: Math.max(0, whenLowest), mostBelow: Math.max(0, whenLowest) }
        : { atLeast: Math.min(0, whenLowest), atMost: size, mostBelow: Infinity };
    }
  }
}

/**
 * Over one block, or the whole stage. Evaporation is its target plus two slacks, so it needs neither a column nor a
 * defining row.
 */
export function addEvaporation(draft: StageDraft, index: number, meanStorage: Linear, block?: number): TargetFlow {
  const model = draft.study.physics[index][draft.index].evaporation;
  if (!model) return NO_FLOW;
  const hydro = draft.system.hydros[index];
  const { costs } = hydro.stages[draft.index];
  const label = draft.label('hydro', hydro, block);
  const hours = block === undefined ? draft.hours : draft.blockHours[block];
  const target = sum(constant(model.constantM3s), times(model.perHm3, meanStorage));
  const lastBlock = draft.blockHours.length - 1;
  const period = { stage: draft.index, beginsInside: (block ?? 0) > 0, endsInside: (block ?? lastBlock) < lastBlock };
  const { mostBelow, ...range } = evaporationLimits(hydro, period, model);

  // Around a fixed target the range of the flow is a bound on each slack.
  const fixed = constantValue(target);
  const boundsSuffice = fixed !== null && range.atLeast <= fixed && fixed <= range.atMost;
  const slack = (side: string, price: number, room: number): Linear =>
    draft.slack(`${label}: evaporation ${side} target`, 'evaporation_violation_cost', hours * price, {
      upper: room,
      lazy: true,
      rescues: side === 'below',
    });
  const [roomAbove, roomBelow] = boundsSuffice ? [range.atMost - fixed, fixed - range.atLeast] : [Infinity, Infinity];
  const above = slack('above', costs.evaporationAbove, roomAbove);
  const below = slack('below', costs.evaporationBelow, Math.min(roomBelow, mostBelow));
  const flow = minus(sum(target, above), below);
  if (!boundsSuffice) draft.lp.requireLazily(`${label}: range of evaporation`, flow, range);
  return { flow, above, below };
}
