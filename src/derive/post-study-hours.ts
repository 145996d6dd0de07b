/** Dropped stages whose hours are not those of their days, which the post-study calendars cannot state. */

import type { PostStudyStage } from '../case/case.js';
import type { CurrentInputs } from '../case/current/inputs.js';
import { settlingStages } from '../case/current/resolve/deliveries.js';
import { longestTravelHours } from '../case/resolved/hydro.js';
import { stageHours } from '../model/horizon.js';
import { endToEnd } from '../model/travel.js';
import type { Excerpt } from './whole.js';

const HOURS_PER_DAY = 24;

/** The older form of the conditions can state other hours, as long as they end on the same day. */
export function statedHours({ initialConditions }: CurrentInputs, { start, end, hours }: PostStudyStage): number {
  const endsAlike = Math.max(1, Math.round(hours / HOURS_PER_DAY)) === end - start;
  return initialConditions.isPresent && endsAlike ? hours : HOURS_PER_DAY * (end - start);
}

/** Whether, with the hours that can be stated, water would arrive or a delivery be decided in another stage. */
export function needsTrueHours(
  inputs: CurrentInputs,
  { whole, stages }: Excerpt,
  thermal: PostStudyStage[],
  water: PostStudyStage[],
): boolean {
  const travelHours = longestTravelHours(whole.system.hydros);
  const leads = inputs.thermals.data.thermals.flatMap(({ anticipated_config }) => anticipated_config ?? []);
  const outcome = (hoursOf: (period: PostStudyStage) => number): string =>
    JSON.stringify([
      endToEnd(0, water.map(hoursOf)).map(({ to }) => Math.min(to, travelHours)),
      leads.map((lead) =>
        settlingStages([...stages.map(stageHours), ...thermal.map(hoursOf)], lead).map((stage) =>
          Math.min(stage, stages.length),
        ),
      ),
    ]);
  return outcome(({ hours }) => hours) !== outcome((period) => statedHours(inputs, period));
}
