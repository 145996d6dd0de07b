/** What a hydro plant lets go in each block: turbined, spilled and diverted water, and the power that it makes. */
import type { HydroStage, Plane } from '../../case/case.js';
import type { Limits } from '../lp/builder.js';
import { constant, type Linear, minus, sum, times, ZERO } from '../lp/linear.js';
import type { CostCategory, StageDraft } from '../stage-draft.js';

interface RiverFlows {
  turbined: Linear;
  spilled: Linear;
  outflowBelow: Linear;
}

export interface Release extends RiverFlows {
  diverted: Linear;
  generation: Linear;
  spillageCost: Linear;
  outflowAbove: Linear;
  turbinedBelow: Linear;
  generationBelow: Linear;
}

/** Adds a lazy row of one block. */
type Limit = (name: string, expression: Linear, limits: Limits) => void;

export const NO_RELEASE: Release = {
  turbined: ZERO,
  spilled: ZERO,
  diverted: ZERO,
  generation: ZERO,
  spillageCost: ZERO,
  outflowBelow: ZERO,
  outflowAbove: ZERO,
  turbinedBelow: ZERO,
  generationBelow: ZERO,
};

/** The stage's MW per m³/s: NaN under FPHA, and 0 for a plant that is not operating. */
export function productivity(draft: StageDraft, index: number): number {
  if (draft.system.hydros[index].stages[draft.index].phase !== 'operating') return 0;
  const { production } = draft.study.physics[index][draft.index];
  if (production.kind === 'fpha') return NaN;
  const { headCorrection: head, productivityMwPerM3s } = production;
  const storage = draft.options.headStorageHm3;
  if (!head || !storage) return productivityMwPerM3s;
  return productivityMwPerM3s * Math.max(0, 1 + head.perHm3 * (storage[index] - head.referenceHm3));
}

/** One release per block, for a plant that is operating or filling. */
export function addReleases(draft: StageDraft, index: number, meanStorage: Linear): Release[] {
  const hydro = draft.system.hydros[index];
  const limits = hydro.stages[draft.index];
  const { costs } = limits;
  const { production } = draft.study.physics[index][draft.index];
  const operating = limits.phase === 'operating';
  const planes = operating && production.kind === 'fpha' ? production.planes : null;
  const mwPerM3s = productivity(draft, index);
  const generationCapM3s = mwPerM3s > 0 ? limits.maxGenerationMw / mwPerM3s : Infinity;
  const maxTurbinedM3s = operating ? Math.min(limits.maxTurbinedM3s, generationCapM3s) : 0;
  const sharedSpillage = spillsAtOneRate(draft, index, planes)
    ? draft.lp.decide(`${draft.label('hydro', hydro)}: spillage`)
    : null;

  return draft.blockHours.map((hours, block) => {
    const label = draft.label('hydro', hydro, block);
    // A limit that binds in one block soon does in the others.
    const limit: Limit = (name, expression, range) =>
      draft.lp.requireLazily(`${label}: ${name}`, expression, range, `${index} ${name}`);
    const spillage = sharedSpillage ?? draft.lp.decide(`${label}: spillage`);
    const addFlows = draft.lp.literal ? addLiteralFlows : addFlowsAroundMinimum;
    const river = addFlows(draft, label, limits.minOutflowM3s, maxTurbinedM3s, spillage);
    const { turbined, spilled } = river;
    const generation = planes
      ? addFpha(draft, label, limit, limits, planes, meanStorage, river)
      : times(mwPerM3s, turbined);
    const canDivert = operating && limits.maxDiversionM3s > 0;

    const softFloor = (name: string, amount: Linear, floor: number, category: CostCategory, price: number): Linear => {
      const shortfall = draft.slack(`${label}: violation of ${name}`, category, hours * price);
      limit(name, sum(amount, shortfall), { atLeast: floor });
      return shortfall;
    };
    const { maxOutflowM3s, minTurbinedM3s, minGenerationMw } = limits;
    draft.charge('outflow_violation_below_cost', hours * costs.outflowBelow, river.outflowBelow);
    if (planes) draft.charge('fpha_turbined_cost', hours * costs.fphaTurbined, turbined);
    return {
      ...river,
      generation,
      spillageCost: draft.charge('spillage_cost', hours * costs.spillage, spilled),
      diverted: canDivert
        ? draft.slack(`${label}: diversion`, 'spillage_cost', hours * costs.diversion, {
            upper: limits.maxDiversionM3s,
          })
        : ZERO,
      outflowAbove: Number.isFinite(maxOutflowM3s)
        ? softFloor(
            'maximum outflow',
            minus(ZERO, turbined, spilled),
            -maxOutflowM3s,
            'outflow_violation_above_cost',
            costs.outflowAbove,
          )
        : ZERO,
      turbinedBelow:
        operating && minTurbinedM3s > 0
          ? softFloor('minimum turbined flow', turbined, minTurbinedM3s, 'turbined_violation_cost', costs.turbinedBelow)
          : ZERO,
      generationBelow:
        operating && minGenerationMw > 0
          ? softFloor(
              'minimum generation',
              generation,
              minGenerationMw,
              'generation_violation_cost',
              costs.generationBelow,
            )
          : ZERO,
    };
  });
}

/** True if only the stage's total of spillage matters, so that one column serves every block. */
function spillsAtOneRate(draft: StageDraft, index: number, planes: Plane[] | null): boolean {
  const named = draft.system.constraints.some(({ terms }) =>
    terms.some(
      ({ variable, entity }) => entity === index && (variable === 'hydro_spillage' || variable === 'hydro_outflow'),
    ),
  );
  return (
    !draft.lp.literal &&
    draft.stage.blockMode === 'parallel' &&
    draft.system.hydros[index].stages[draft.index].maxOutflowM3s === Infinity &&
    !planes?.some((plane) => plane.perSpilledM3s !== 0) &&
    !named
  );
}

function addLiteralFlows(
  draft: StageDraft,
  label: string,
  minOutflow: number,
  maxTurbined: number,
  spilled: Linear,
): RiverFlows {
  const turbined = draft.lp.decide(`${label}: turbined flow`, { upper: maxTurbined });
  if (minOutflow <= 0) return { turbined, spilled, outflowBelow: ZERO };
  const outflowBelow = draft.lp.decide(`${label}: violation of minimum outflow`);
  draft.lp.require(`${label}: minimum outflow`, sum(turbined, spilled, outflowBelow), { atLeast: minOutflow });
  return { turbined, spilled, outflowBelow };
}

/**
 * The same choices as `addLiteralFlows`, with no row for the minimum outflow. In the Brazilian system those rows
 * would be three quarters of the LP.
 *
 * The flows are written as departures from one way to meet the minimum: turbine as much of it as the turbines
 * take, and spill the rest. Each departure is a column between bounds, which the dual simplex method can flip with
 * no pivot. The one row left binds only when water is short and energy is worthless at once.
 */
function addFlowsAroundMinimum(
  draft: StageDraft,
  label: string,
  minOutflow: number,
  maxTurbined: number,
  moreSpilled: Linear,
): RiverFlows {
  const { lp } = draft;
  const baseTurbined = Math.min(Math.max(0, minOutflow), maxTurbined);
  const baseSpilled = Math.max(0, minOutflow - maxTurbined);
  const moreTurbined = lp.decide(`${label}: turbined beyond the minimum outflow`, {
    upper: maxTurbined - baseTurbined,
  });
  const notTurbined = lp.decide(`${label}: minimum outflow not turbined`, { upper: baseTurbined, lazy: true });
  const notSpilled = lp.decide(`${label}: minimum outflow not spilled`, { upper: baseSpilled, lazy: true });
  const spilledInstead = lp.decide(`${label}: minimum outflow spilled instead of turbined`, {
    upper: baseTurbined,
    lazy: true,
  });
  if (baseTurbined > 0) {
    lp.requireLazily(`${label}: turbined flow`, sum(notTurbined, spilledInstead), { atMost: baseTurbined });
  }
  return {
    turbined: minus(sum(constant(baseTurbined), moreTurbined), notTurbined, spilledInstead),
    spilled: minus(sum(constant(baseSpilled), moreSpilled, spilledInstead), notSpilled),
    outflowBelow: sum(notTurbined, notSpilled),
  };
}

function addFpha(
  draft: StageDraft,
  label: string,
  limit: Limit,
  limits: HydroStage,
  planes: Plane[],
  meanStorage: Linear,
  river: RiverFlows,
): Linear {
  const { lp } = draft;
  const ceilings = planes.map((plane) =>
    sum(
      constant(plane.interceptMw),
      times(plane.perHm3, meanStorage),
      times(plane.perTurbinedM3s, river.turbined),
      times(plane.perSpilledM3s, river.spilled),
    ),
  );
  // Measured down from the first plane, generation needs no row for that plane.
  const generation = lp.literal
    ? lp.decide(`${label}: generation`)
    : minus(ceilings[0], lp.decide(`${label}: generation below FPHA plane 1`));
  limit('limits of generation', generation, { atLeast: 0, atMost: limits.maxGenerationMw });
  for (let plane = lp.literal ? 0 : 1; plane < planes.length; plane++) {
    limit(`FPHA plane ${plane + 1}`, minus(generation, ceilings[plane]), { atMost: 0 });
  }
  return generation;
}
