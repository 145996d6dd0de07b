/** What reaches beyond a derived study in today's format: the deliveries of anticipated thermals, and water on its way. */

import type { PostStudyStage, Stage } from '../case/case.js';
import type { CurrentInputs } from '../case/current/inputs.js';
import { formatDay } from '../case/days.js';
import { discountOver } from '../case/resolve/policy-graph.js';
import { longestTravelHours } from '../case/resolved/hydro.js';
import { quoted } from '../case/wording.js';
import { stageHours } from '../model/horizon.js';
import { deliveryStages } from '../model/state/commitment.js';
import type { Past } from './past.js';
import { needsTrueHours, statedHours } from './post-study-hours.js';
import { type Excerpt, refusal } from './whole.js';
import { meanOver, type Window } from './windows.js';

export interface Beyond {
  thermalCalendar: PostStudyStage[];
  waterCalendar: PostStudyStage[];
  /** The periods of the two calendars whose hours only `carried_over.json` can state. */
  unstatedHours: PostStudyStage[];
  /** By thermal: what is settled before the study. */
  commitments: Window[][];
  /** By thermal: the deliveries that the study decides. `position` is in `thermalCalendar`. */
  bounds: { position: number; cost_per_mwh: number; min_mw: number; max_mw: number }[][];
}

function hoursOf(stage: Stage | PostStudyStage): number {
  return 'blocks' in stage ? stageHours(stage) : stage.hours;
}

/** The stages that are dropped at the end become post-study ones, as far as anything reaches into them. */
export function lookBeyond(inputs: CurrentInputs, excerpt: Excerpt, past: Past | null): Beyond {
  const { whole, first, end } = excerpt;
  const { system } = whole;
  const rate = inputs.stages.data.policy_graph.annual_discount_rate;
  const asPostStudy = (stage: Stage | PostStudyStage): PostStudyStage => ({
    ...{ id: stage.id, start: stage.start, end: stage.end, discountFactor: discountOver(stage, rate) },
    hours: hoursOf(stage),
  });
  const periods = deliveryStages(system);
  const reach = system.thermals.map(({ deliveries }) =>
    deliveries.findLastIndex(
      (delivery) => delivery.kind === 'fixed' || (delivery.kind === 'decided' && delivery.stage < end),
    ),
  );
  let thermalCalendar = periods.slice(end, Math.max(-1, ...reach) + 1).map(asPostStudy);
  let waterCalendar = whileWaterTravels(
    inputs,
    excerpt,
    [...system.stages.slice(end), ...system.postStudy.water].map(asPostStudy),
  );
  if (whole.format === 'cobre') {
    thermalCalendar = waterCalendar = thermalCalendar.length > waterCalendar.length ? thermalCalendar : waterCalendar;
  }
  if (excerpt.endsAsWhole) [thermalCalendar, waterCalendar] = [system.postStudy.thermal, system.postStudy.water];
  else renumberService(inputs, excerpt, thermalCalendar);
  if (thermalCalendar.length === 0) shortenLeads(inputs, excerpt);
  if (!needsTrueHours(inputs, excerpt, thermalCalendar, waterCalendar)) {
    [thermalCalendar, waterCalendar] = [thermalCalendar, waterCalendar].map((calendar) =>
      calendar.map((period) => ({ ...period, hours: statedHours(inputs, period) })),
    );
  }
  const unstated = [...thermalCalendar, ...waterCalendar].filter(
    (period) => period.hours !== statedHours(inputs, period),
  );
  const unstatedHours = [...new Map(unstated.map((period) => [`${period.start} ${period.end}`, period])).values()];

  /** The price that makes a delivery cost what it did, though its stage may have other hours and another rate now. */
  const priceFactor = (due: number): number =>
    thermalCalendar
      .slice(0, due - end)
      .reduce(
        (factor, { discountFactor }, at) => (factor * periods[end + at].discountFactor) / discountFactor,
        hoursOf(periods[due]) / thermalCalendar[due - end].hours,
      );
  const bounds = system.thermals.map(({ deliveries }) =>
    deliveries.flatMap((delivery, due) => {
      if (delivery.kind !== 'decided' || delivery.stage < first || delivery.stage >= end || due < end) return [];
      const { costPerMwh, minMw: min_mw, maxMw: max_mw } = delivery;
      return { position: due - end, cost_per_mwh: costPerMwh * priceFactor(due), min_mw, max_mw };
    }),
  );
  const commitments = system.thermals.map((_, thermal) => commitmentsOf(excerpt, past, thermal));
  return { thermalCalendar, waterCalendar, unstatedHours, commitments, bounds };
}

/** Enough for the longest travel time, by their true hours and by those that can be stated. */
function whileWaterTravels(inputs: CurrentInputs, { whole }: Excerpt, later: PostStudyStage[]): PostStudyStage[] {
  let left = longestTravelHours(whole.system.hydros);
  return later.filter((period) => {
    const isReached = left > 0;
    left -= Math.min(period.hours, statedHours(inputs, period));
    return isReached;
  });
}

/** Post-study ids go on from the last stage's with no gap, whatever ids their stages had. */
function renumberService({ thermals }: CurrentInputs, { stages }: Excerpt, calendar: PostStudyStage[]): void {
  const lastId = stages[stages.length - 1].id;
  const before = (id: number): number => calendar.filter((period) => period.id < id).length;
  for (const plant of thermals.data.thermals.filter(({ anticipated_config }) => anticipated_config)) {
    const { entry_stage_id: entry = lastId, exit_stage_id: exit = lastId } = plant;
    if (entry > lastId) plant.entry_stage_id = lastId + 1 + before(entry);
    if (exit > lastId) plant.exit_stage_id = before(exit) < calendar.length ? lastId + 1 + before(exit) : undefined;
  }
}

/** A lead may not be longer than the study. One that is as long settles every delivery before it all the same. */
function shortenLeads({ thermals }: CurrentInputs, { stages }: Excerpt): void {
  const hours = stages.reduce((sum, stage) => sum + stageHours(stage), 0);
  for (const { anticipated_config: lead } of thermals.data.thermals) {
    if (lead?.lead_stages) lead.lead_stages = Math.min(lead.lead_stages, stages.length);
    if (lead?.lead_time_hours) lead.lead_time_hours = Math.min(lead.lead_time_hours, hours);
  }
}

function commitmentsOf({ whole: { system }, first }: Excerpt, past: Past | null, thermal: number): Window[] {
  const { id, name, deliveries } = system.thermals[thermal];
  return deliveries.flatMap((delivery, due) => {
    const { start, end } = deliveryStages(system)[due];
    const simulatedMw = past ? meanOver(past.commitments[thermal], { start, end }) : undefined;
    if (due < first) return [];
    if (delivery.kind === 'fixed') return { start, end, value: simulatedMw ?? delivery.mw };
    if (delivery.kind !== 'decided' || delivery.stage >= first) return [];
    if (simulatedMw === undefined) {
      const days = `${formatDay(start)} to ${formatDay(end)}`;
      throw refusal(`${past?.origin} has no commitment of thermal ${id} ${quoted(name)} for ${days}`);
    }
    // The solver may miss a limit by its tolerance.
    return { start, end, value: Math.min(Math.max(simulatedMw, delivery.minMw), delivery.maxMw) };
  });
}
