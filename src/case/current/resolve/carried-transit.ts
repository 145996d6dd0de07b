/** What `carried_over.json` says of the water that is on its way when the study starts. */

import type { Hydro, System } from '../../case.js';
import { hoursOf } from '../../resolve/calendar.js';
import { longestTravelHours } from '../../resolved/hydro.js';
import { counted } from '../../wording.js';
import type { CurrentScope } from '../scope.js';

/** How many of these spans, laid end to end, begin before `limitHours`. One more follows the last. */
function beginningWithin(spansHours: number[], limitHours: number): number {
  let [count, hours] = [0, 0];
  while (hours < limitHours) hours += spansHours[count++] ?? Infinity;
  return count;
}

/** Adds the volumes that the file states to their plants. */
export function carryWaterInTransit(scope: CurrentScope, hydros: Hydro[]): void {
  const spansHours = [...scope.stages.map(hoursOf), ...scope.calendar.postStudy.water.map(({ hours }) => hours)];
  for (const [h, item] of scope.carriedOver) {
    const volumesHm3 = item.in_transit_hm3;
    if (volumesHm3.length === 0) continue;
    const travelHours = longestTravelHours(hydros.filter(({ downstream }) => downstream === h));
    const reach = beginningWithin(spansHours, travelHours);
    if (volumesHm3.length > reach) {
      const fault =
        travelHours === 0
          ? 'but no travel time leads to the plant'
          : `expected at most ${reach}: water reaches the plant within ${travelHours} h`;
      const message = `in_transit_hm3 has ${counted(volumesHm3.length, 'volume')}, ${fault}`;
      scope.inputs.carriedOver.error(item, 'in_transit_hm3', message);
    }
    hydros[h].inTransitHm3 = volumesHm3;
  }
}

export function resolvePastStages(scope: CurrentScope, hydros: Hydro[]): Pick<System, 'pastStageHours'> {
  const file = scope.inputs.carriedOver;
  const { past_stage_hours: pastStageHours = [] } = file.data;
  if (pastStageHours.length === 0) return {};
  const travelHours = longestTravelHours(hydros);
  const reached = scope.stages.slice(0, beginningWithin(scope.stages.map(hoursOf), travelHours));
  const used = beginningWithin(pastStageHours, travelHours);
  if (!reached.some(({ blockMode, blocks }) => blockMode === 'chronological' && blocks.length > 1)) {
    const message =
      'past_stage_hours has no effect, since no water from before the study arrives in a chronological stage of several blocks';
    file.warn(file.data, 'past_stage_hours', message);
  } else if (used < pastStageHours.length) {
    const message = `past_stage_hours has no effect beyond its first ${counted(used, 'stage')}, since no water travels longer than ${travelHours} h`;
    file.warn(file.data, 'past_stage_hours', message);
  }
  return { pastStageHours };
}
