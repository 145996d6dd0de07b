/**
 * Hydro plants, joined by their rivers into water balances. Added after every other element that moves water.
 *
 * @reference Entry, exit and filling
 * A plant *operates* from `entry_stage_id` to before `exit_stage_id`. It is *filling* from `filling.start_stage_id` to
 * before its entry: it then turbines and diverts nothing, and its storage may be as low as 0. In all other stages it is
 * *absent*, and keeps its storage. Its inflow, and all that would reach it, pass at once to the next plant downstream
 * that is not absent.
 *
 * In today's format an absent plant's inflow slack goes there too, and its withdrawal is added to that plant's target.
 * Its `hydro_inflow` is all that runs through it.
 *
 * A filling plant pays for any storage below its target: the initial storage plus the volume of its filling rate so far
 * (`filling_min_rate_m3s`, or `filling_inflow_m3s` in the 0.5 format), up to the minimum storage. The rate is thus a
 * schedule for holding back river water, not a source. Today's format refuses a schedule that does not reach the
 * minimum by an entry within the study. The 0.5 format makes the minimum the target of the last filling stage.
 * `carried_over.json` can state a stage's target directly.
 */
import { HM3_PER_M3S_HOUR } from '../horizon.js';
import { EQUALS_ZERO } from '../lp/builder.js';
import { type Linear, minus, sumOf, times } from '../lp/linear.js';
import type { StageDraft } from '../stage-draft.js';
import { travelCalendar } from '../travel.js';
import { type HydroPlant, naturalInflow } from './hydro-plant.js';
import { offerHydroQuantities } from './hydro-quantities.js';
import { offerHydroTables } from './hydro-tables.js';
import { addReleases, outflow } from './release.js';
import { addReservoir, type Reservoir } from './reservoir.js';
import { addTransit } from './transit.js';

export function addHydros(draft: StageDraft): void {
  const plants = withdrawalTargets(draft).map((withdrawalM3s, index): HydroPlant => {
    const reservoir = addReservoir(draft, index, withdrawalM3s);
    const releases = addReleases(draft, index, reservoir.means);
    const byBlock = (): Linear[][] => draft.blockHours.map(() => []);
    return { reservoir, releases, divertedIn: byBlock(), inflows: byBlock(), lateralFlows: [], transit: null };
  });
  for (const index of plants.keys()) {
    route(draft, plants, index);
    receiveDelayedWater(draft, plants, index);
    plants[index].lateralFlows = defineLateralFlows(draft, plants, index);
  }
  const balanceRows = plants.map(({ reservoir }, index) => addWaterBalance(draft, index, reservoir));
  offerHydroQuantities(draft, plants);
  offerHydroTables(draft, plants, balanceRows);
}

function isAbsent(draft: StageDraft, hydro: number): boolean {
  return draft.system.hydros[hydro].stages[draft.index].phase === 'absent';
}

/** The plant that gets water sent to `hydro`: the river runs through absent plants. Null if it leaves the system. */
function receiver(draft: StageDraft, hydro: number | null): number | null {
  let plant = hydro;
  while (plant !== null && isAbsent(draft, plant)) plant = draft.system.hydros[plant].downstream;
  return plant;
}

/** By hydro, in m³/s. */
function withdrawalTargets(draft: StageDraft): number[] {
  const targets = draft.system.hydros.map(() => 0);
  draft.system.hydros.forEach(({ rules, stages }, index) => {
    const plant = rules.absentPassesOn.withdrawal ? receiver(draft, index) : index;
    if (plant !== null) targets[plant] += stages[draft.index].withdrawalM3s;
  });
  return targets;
}

/** Whether the plant's outflow takes time to reach the next one. */
function isDelayed(draft: StageDraft, index: number): boolean {
  const { downstream, travelTimeHours } = draft.system.hydros[index];
  return downstream !== null && travelTimeHours > 0 && !isAbsent(draft, downstream);
}

/** Adds a flow to the inflow of the plant at `site`, and of those that it goes on to while they are absent. */
function countAsInflow(
  draft: StageDraft,
  plants: HydroPlant[],
  site: number | null,
  block: number,
  flow: Linear,
): void {
  if (site === null) return;
  plants[site].inflows[block].push(flow);
  if (isAbsent(draft, site)) countAsInflow(draft, plants, draft.system.hydros[site].downstream, block, flow);
}

function send(draft: StageDraft, site: number | null, block: number, flow: Linear): void {
  const plant = receiver(draft, site);
  if (plant !== null) draft.water[plant][block].push(flow);
}

/** Sends one plant's inflow, releases and power where they go, but for an outflow that is delayed. */
function route(draft: StageDraft, plants: HydroPlant[], index: number): void {
  const { downstream, diversionTarget } = draft.system.hydros[index];
  const { reservoir, releases } = plants[index];
  const below = isDelayed(draft, index) ? null : downstream;
  const channelEnd = receiver(draft, diversionTarget);
  releases.forEach((release, block) => {
    const gains = minus(reservoir.inflowSlack, reservoir.evaporation[block].flow, reservoir.withdrawal.flow);
    send(draft, index, block, reservoir.inflow);
    send(draft, index, block, minus(gains, outflow(release), release.diverted));
    send(draft, below, block, outflow(release));
    send(draft, diversionTarget, block, release.diverted);
    countAsInflow(draft, plants, index, block, naturalInflow(draft, reservoir));
    countAsInflow(draft, plants, below, block, outflow(release));
    countAsInflow(draft, plants, diversionTarget, block, release.diverted);
    if (channelEnd !== null) plants[channelEnd].divertedIn[block].push(release.diverted);
    for (const { bus, generation } of release.powerhouses) draft.power[bus][block].push(generation);
  });
}

function receiveDelayedWater(draft: StageDraft, plants: HydroPlant[], index: number): void {
  const senders = travelCalendar(draft.system).senders[index];
  if (senders.length === 0) return;
  const releases = senders
    .filter((sender) => isDelayed(draft, sender))
    .map((sender) => ({
      outflows: plants[sender].releases.map(outflow),
      travelHours: draft.system.hydros[sender].travelTimeHours,
    }));
  const transit = addTransit(draft, index, releases);
  plants[index].transit = transit;
  transit.arrivals.forEach((flow, block) => {
    send(draft, index, block, flow);
    countAsInflow(draft, plants, index, block, flow);
  });
}

/** Returns the plant's lateral flow in each block, and ties to it the column that its FPHA planes have for others' flows. */
function defineLateralFlows(draft: StageDraft, plants: HydroPlant[], index: number): Linear[] {
  const hydro = draft.system.hydros[index];
  return plants[index].releases.map(({ spilled, foreignFlow }, block) => {
    if (!hydro.lateralFlow) return spilled;
    const { ownSpillageFactor, outflows, incrementalInflows } = hydro.lateralFlow;
    const foreign = sumOf([
      ...outflows.map(({ hydro, factor }) => times(factor, outflow(plants[hydro].releases[block]))),
      ...incrementalInflows.map(({ hydro, factor }) => times(factor, naturalInflow(draft, plants[hydro].reservoir))),
    ]);
    if (foreignFlow.length > 0) {
      draft.lp.require(`${draft.label('hydro', hydro, block)}: lateral flow`, minus(foreignFlow, foreign), EQUALS_ZERO);
    }
    return sumOf([times(ownSpillageFactor, spilled), foreign]);
  });
}

/** Returns the row that holds each block's water. */
function addWaterBalance(draft: StageDraft, index: number, { incoming, levels }: Reservoir): number[] {
  const gainsHm3 = draft.blockHours.map((hours, block) =>
    times(HM3_PER_M3S_HOUR * hours, sumOf(draft.water[index][block])),
  );
  const balance = (block: number | undefined, change: Linear): number =>
    draft.lp.require(`${draft.label('hydro', draft.system.hydros[index], block)}: water balance`, change, EQUALS_ZERO);
  if (draft.stage.blockMode === 'chronological') {
    return levels.map((level, block) => balance(block, minus(level, levels[block - 1] ?? incoming, gainsHm3[block])));
  }
  const row = balance(undefined, minus(levels[0], incoming, sumOf(gainsHm3)));
  return gainsHm3.map(() => row);
}
