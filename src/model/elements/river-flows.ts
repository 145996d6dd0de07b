/** The water that a plant sends down its river in one block, turbined or spilled, and its minimum outflow. */
import type { Plane } from '../../case/case.js';
import { constant, type Linear, minus, sum, sumOf, ZERO } from '../lp/linear.js';
import type { StageDraft } from '../stage-draft.js';
import type { PlantBlock } from './plant-block.js';

export interface RiverFlows {
  /** By powerhouse. */
  turbined: Linear[];
  spilled: Linear;
  outflowBelow: Linear;
}

/**
 * True if only the stage's total of spillage matters, so that one column serves every block. That is the spillage
 * beyond what each block needs for its minimum outflow, which only `addFlowsAroundMinimum` keeps apart.
 */
export function spillsAtOneRate(draft: StageDraft, index: number, planes: Plane[] | null): boolean {
  const { hydros } = draft.system;
  const limits = hydros[index].stages[draft.index];
  const isLimited = [limits, ...(limits.blocks ?? [])].some(
    ({ maxOutflowM3s = Infinity, maxSpillageM3s = Infinity }) => Math.min(maxOutflowM3s, maxSpillageM3s) < Infinity,
  );
  return (
    !draft.lp.literal &&
    draft.stage.blockMode === 'parallel' &&
    hydros[index].unitGroups.every(({ bus }) => bus === hydros[index].bus) &&
    !isLimited &&
    !planes?.some((plane) => plane.perSpilledM3s !== 0) &&
    !hydros.some(({ lateralFlow }) => lateralFlow?.outflows.some(({ hydro }) => hydro === index)) &&
    !isSpillageNamed(draft, index)
  );
}

/** Whether a generic constraint sees the plant's spillage in a block, as such or as inflow further down. */
function isSpillageNamed({ system: { hydros, constraints }, index: stage }: StageDraft, index: number): boolean {
  const reaches = (plant: number | null, target: number): boolean =>
    plant !== null &&
    (plant === target || (hydros[plant].stages[stage].phase === 'absent' && reaches(hydros[plant].downstream, target)));
  return constraints.some(({ terms }) =>
    terms.some(({ variable, entity }) =>
      variable === 'hydro_inflow'
        ? reaches(hydros[index].downstream, entity)
        : entity === index && (variable === 'hydro_spillage' || variable === 'hydro_outflow'),
    ),
  );
}

/**
 * @param turbines The name of each powerhouse's flow, and the most that it can be.
 * @param sharedSpillage The column of all blocks, for a plant that `spillsAtOneRate`.
 */
export function addRiverFlows(
  plant: PlantBlock,
  turbines: { name: string; maxM3s: number }[],
  sharedSpillage: Linear | null,
): RiverFlows {
  const { minOutflowM3s, minSpillageM3s, maxSpillageM3s } = plant.limits;
  if (plant.draft.lp.literal || turbines.length > 1) {
    const spilled = plant.decide('spillage', { lower: minSpillageM3s, upper: maxSpillageM3s });
    const turbined = turbines.map(({ name, maxM3s }) => plant.decide(name, { upper: maxM3s }));
    if (minOutflowM3s <= 0) return { turbined, spilled, outflowBelow: ZERO };
    const outflowBelow = plant.decide('violation of minimum outflow');
    plant.require('minimum outflow', sum(sumOf(turbined), spilled, outflowBelow), { atLeast: minOutflowM3s });
    return { turbined, spilled, outflowBelow };
  }

  // The minimum spillage is a constant, which meets part of the minimum outflow.
  const moreSpilled = sharedSpillage ?? plant.decide('spillage', { upper: maxSpillageM3s - minSpillageM3s });
  const flows = addFlowsAroundMinimum(plant, minOutflowM3s - minSpillageM3s, turbines[0].maxM3s, moreSpilled);
  const spilled = sum(constant(minSpillageM3s), flows.spilled);
  if (maxSpillageM3s < Infinity && minOutflowM3s > minSpillageM3s) {
    plant.limit('maximum spillage', spilled, { atMost: maxSpillageM3s });
  }
  return { ...flows, spilled };
}

/**
 * Turbined flow and spillage with no row for the minimum outflow. In the Brazilian system those rows would be three
 * quarters of the LP.
 *
 * The flows are written as departures from one way to meet the minimum: turbine as much of it as the turbines
 * take, and spill the rest. Each departure is a column between bounds, which the dual simplex method can flip with
 * no pivot. The one row left binds only when water is short and energy is worthless at once.
 */
function addFlowsAroundMinimum(
  plant: PlantBlock,
  minOutflow: number,
  maxTurbined: number,
  moreSpilled: Linear,
): RiverFlows {
  const baseTurbined = Math.min(Math.max(0, minOutflow), maxTurbined);
  const baseSpilled = Math.max(0, minOutflow - maxTurbined);
  const moreTurbined = plant.decide('turbined beyond the minimum outflow', { upper: maxTurbined - baseTurbined });
  const notTurbined = plant.decide('minimum outflow not turbined', { upper: baseTurbined, lazy: true, rescues: true });
  const notSpilled = plant.decide('minimum outflow not spilled', { upper: baseSpilled, lazy: true, rescues: true });
  const spilledInstead = plant.decide('minimum outflow spilled instead of turbined', {
    upper: baseTurbined,
    lazy: true,
  });
  if (baseTurbined > 0) plant.limitAlone('turbined flow', sum(notTurbined, spilledInstead), { atMost: baseTurbined });
  return {
    turbined: [minus(sum(constant(baseTurbined), moreTurbined), notTurbined, spilledInstead)],
    spilled: minus(sum(constant(baseSpilled), moreSpilled, spilledInstead), notSpilled),
    outflowBelow: sum(notTurbined, notSpilled),
  };
}
