/**
 * A hydro plant's storage, and the water that it gains or loses whatever it releases.
 *
 * @reference Storage, withdrawal and negative inflows
 * The minimum storage is soft for a plant that has `filling` or, in the 0.5 format, a `storage_violation_below_cost` of
 * its own. In today's, `carried_over.json` can keep it soft in a study that starts after the filling.
 *
 * The global `storage_violation_below_cost` softens no plant: cases set it far below the value of water, and
 * their dead volumes would be turbined. In a chronological stage a soft minimum applies after every block in the 0.5
 * format, and only after the last in today's.
 *
 * Evaporation and FPHA planes see the mean storage v̄ = (v̂ + v)/2. In today's format each block of a chronological
 * stage has its own mean, and so its own evaporation.
 *
 * **Withdrawal** may exceed a positive target, or fall short of it as far as 0, at a penalty. A negative target returns
 * water to the reservoir. In today's format that water may be refused, at the same penalty as withdrawing too much.
 *
 * **A negative inflow** is taken from storage, unless `inflow_non_negativity.method` provides otherwise. The inflow
 * slack costs `inflow_nonnegativity_cost`, and never enters the lags.
 *
 * | Method | Cobre 0.5 and 0.18 | Novomodelo |
 * |---|---|---|
 * | `none` | There is no slack, and the stage may be infeasible. | The same. |
 * | `penalty` | Any amount of slack can be bought. | The same. |
 * | `truncation` | The inflow is raised to 0, in the lags too. | It stays negative, and a free slack makes it up. |
 * | `truncation_with_penalty` | It is raised to 0, and any amount can be bought. | It stays negative, and that much can be bought. |
 */
import type { Hydro, HydroStage, System } from '../../case/case.js';
import { constant, type Linear, minus, sum, times, variable, ZERO } from '../lp/linear.js';
import type { StageDraft } from '../stage-draft.js';
import { pinnedStorageHm3, STORAGE } from '../state/storage.js';
import { addEvaporation } from './evaporation.js';
import { NO_FLOW, type TargetFlow } from './target-flow.js';

export interface Reservoir {
  incoming: Linear;
  /** At the end of each block in a chronological stage; otherwise only at the end of the stage. */
  levels: Linear[];
  outgoing: Linear;
  /** By block: the mean storage that evaporation and FPHA planes see. */
  means: Linear[];
  belowMinimum: Linear;
  belowFillingTarget: Linear;
  inflow: Linear;
  inflowSlack: Linear;
  /** By block. */
  evaporation: TargetFlow[];
  withdrawal: TargetFlow;
}

/** The storage with which the plant always enters the stage; null if that can vary. */
function pinnedIncomingHm3({ stages, cycle }: System, hydro: Hydro, stage: number): number | null {
  const fromBefore = stage === 0 ? hydro.initialStorageHm3 : pinnedStorageHm3(hydro, stage - 1);
  if (stage !== cycle?.firstStage) return fromBefore;
  return pinnedStorageHm3(hydro, stages.length - 1) === fromBefore ? fromBefore : null;
}

/** `withdrawalM3s` is the plant's own target, with those that it takes over from absent plants. */
export function addReservoir(draft: StageDraft, index: number, withdrawalM3s: number): Reservoir {
  const hydro = draft.system.hydros[index];
  const limits = hydro.stages[draft.index];
  const label = draft.label('hydro', hydro);
  const pinned =
    pinnedStorageHm3(hydro, draft.index) === null ? null : pinnedIncomingHm3(draft.system, hydro, draft.index);
  const incoming = pinned === null ? draft.incoming(STORAGE, index) : constant(pinned);
  const levels = addLevels(draft, hydro);
  const outgoing = levels[levels.length - 1];
  draft.leave(STORAGE, index, 0, outgoing);
  const byBlock = levels.length > 1 && hydro.rules.meanStorageOf === 'block';
  const means = byBlock
    ? levels.map((level, block) => times(0.5, sum(levels[block - 1] ?? incoming, level)))
    : [times(0.5, sum(incoming, outgoing))];
  const inEveryBlock = <T>(items: T[]): T[] => (byBlock ? items : draft.blockHours.map(() => items[0]));
  const present = limits.phase !== 'absent';
  const checkedLevels = hydro.rules.softMinimumAt === 'every_block' ? levels : [outgoing];

  return {
    incoming,
    levels,
    outgoing,
    means: inEveryBlock(means),
    belowMinimum:
      limits.phase === 'operating' && hydro.softMinimumStorage
        ? addSoftMinimum(draft, label, limits, checkedLevels)
        : ZERO,
    belowFillingTarget: addFillingTarget(draft, label, limits, outgoing),
    inflow: variable(draft.inputs.inflow + index),
    inflowSlack: present || hydro.rules.absentPassesOn.inflowSlack ? addInflowSlack(draft, label, index) : ZERO,
    evaporation: inEveryBlock(
      means.map((mean, block) => (present ? addEvaporation(draft, index, mean, byBlock ? block : undefined) : NO_FLOW)),
    ),
    withdrawal: present ? addWithdrawal(draft, label, hydro, withdrawalM3s) : NO_FLOW,
  };
}

function addLevels(draft: StageDraft, hydro: Hydro): Linear[] {
  const { phase, minStorageHm3, maxStorageHm3 } = hydro.stages[draft.index];
  const hardMinimum = phase === 'operating' && !hydro.softMinimumStorage;
  const bounds =
    phase === 'absent' ? { lower: -Infinity } : { lower: hardMinimum ? minStorageHm3 : 0, upper: maxStorageHm3 };
  const blocks = draft.stage.blockMode === 'chronological' ? draft.blockHours.map((_, block) => block) : [undefined];
  return blocks.map((block) => draft.lp.decide(`${draft.label('hydro', hydro, block)}: final storage`, bounds));
}

function addSoftMinimum(draft: StageDraft, label: string, limits: HydroStage, levels: Linear[]): Linear {
  const shortfall = draft.slack(
    `${label}: storage below its minimum`,
    'storage_violation_cost',
    limits.costs.storageBelow,
  );
  for (const level of levels) {
    draft.lp.requireLazily(`${label}: minimum storage`, sum(level, shortfall), { atLeast: limits.minStorageHm3 });
  }
  return shortfall;
}

function addFillingTarget(draft: StageDraft, label: string, limits: HydroStage, outgoing: Linear): Linear {
  if (limits.fillingTargetHm3 === null) return ZERO;
  const shortfall = draft.slack(
    `${label}: storage below the filling target`,
    'filling_target_cost',
    limits.costs.fillingTarget,
  );
  draft.lp.require(`${label}: filling target`, sum(outgoing, shortfall), { atLeast: limits.fillingTargetHm3 });
  return shortfall;
}

/** Water that is bought, or that makes up a negative inflow. */
function addInflowSlack(draft: StageDraft, label: string, index: number): Linear {
  const { method, keeps_raw_inflow } = draft.study.config.modeling.inflow_non_negativity;
  const shortfall = variable(draft.inputs.inflowShortfall + index);
  if (method === 'none') return ZERO;
  if (method === 'truncation') return keeps_raw_inflow ? shortfall : ZERO;
  const price = draft.hours * draft.system.hydros[index].stages[draft.index].costs.inflowSlack;
  const upper = method === 'truncation_with_penalty' && keeps_raw_inflow ? shortfall : Infinity;
  return draft.slack(`${label}: inflow slack`, 'inflow_penalty_cost', price, { upper });
}

function addWithdrawal(draft: StageDraft, label: string, { rules, stages }: Hydro, targetM3s: number): TargetFlow {
  const target = constant(targetM3s);
  if (targetM3s === 0 || (targetM3s < 0 && rules.returnedWater === 'exact')) return { ...NO_FLOW, flow: target };
  const { costs } = stages[draft.index];
  const slack = (side: string, price: number, room: number): Linear =>
    draft.slack(`${label}: withdrawal ${side} target`, 'withdrawal_violation_cost', draft.hours * price, {
      upper: room,
      lazy: true,
      rescues: side === 'below',
    });
  const extraReturnM3s = rules.returnedWater === 'any' ? Infinity : 0;
  const above = slack('above', costs.withdrawalAbove, targetM3s > 0 ? Infinity : -targetM3s);
  const below = slack('below', costs.withdrawalBelow, targetM3s > 0 ? targetM3s : extraReturnM3s);
  return { flow: minus(sum(target, above), below), above, below };
}
